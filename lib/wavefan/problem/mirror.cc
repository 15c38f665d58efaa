#include <wavefan/problem/mirror.h>

#include <wavefan/base/pack_loop.h>

namespace wavefan
{
void Mirror::reflect(const ConstBatch states, const ConstBatch normals, const Batch images) const
{
  if (field_ == Field::tied)
    return tie(states, normals, images);
  equations_->reflect(states, normals, images);
  if (field_ == Field::through)
    for (unsigned k = 0, B = equations_->variables().magnetic_field.value_or(0); k < 4; ++k)
      for (double &value : std::span(&images(B + k, 0), images.size))
        value = -value;
}

// The image has the same field, and the opposite velocity and psi. Where B.n vanishes the gas may
// slide, and a solver that smears shear would brake it. So the tangential velocity turns only by
// a share w, which is 1 once the Alfven speed across the wall is a tenth of the fastest signal.
void Mirror::tie(const ConstBatch states, const ConstBatch normals, const Batch images) const
{
  const Variables &variables = equations_->variables();
  const Batch velocity = images.from_component(variables.vectors.front().first);
  const Batch field = images.from_component(variables.magnetic_field.value_or(0));
  equations_->recover(states, images);
  for_each_pack(states.size, [&](const PackCursor &at) {
    std::array<double, n_lanes> speeds{};
    equations_->max_speeds(states.part(at.first, at.n_filled), 1,
                           normals.part(at.first, at.n_filled), {speeds.data(), at.n_filled});
    const Vector3<Pack> n = at.load<3>(normals);
    const Vector3<Pack> v = at.load<3>(velocity);
    const Pack alfven = abs(dot(at.load<3>(field), n)) / sqrt(at.load<1>(images)[0]);
    const Pack w = min(Pack(1.), 10. * alfven / load_pack(speeds.data()));
    at.store((1. - 2. * w) * (v - dot(v, n) * n) - dot(v, n) * n, velocity);
    at.store(-at.load<1>(field.from_component(3))[0], field.from_component(3));
  });
  equations_->conserve(images, images);
}

bool Mirror::seals(const unsigned variable) const
{
  const Variables &variables = equations_->variables();
  if (variables.vectors.empty())
    return true;
  const unsigned momentum = variables.vectors.front().first;
  return field_ == Field::tied && (variable < momentum || variable >= momentum + 3) &&
         variable != variables.magnetic_field.value_or(0) + 3;
}

void Mirror::seal(const Batch fluxes) const
{
  for (unsigned v = 0; v < equations_->n_variables(); ++v)
    if (seals(v))
      std::fill_n(&fluxes(v, 0), fluxes.size, 0.);
}
} // namespace wavefan
