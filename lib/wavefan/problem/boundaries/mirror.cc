#include <wavefan/problem/boundaries/mirror.h>

#include <wavefan/base/pack_loop.h>

namespace wavefan
{
void Mirror::reflect(const ConstBatch states, const ConstBatch normals, const Batch images) const
{
  if (field_ == Field::tied)
    return tie(states, normals, images);
  if (field_ == Field::round_axis) {
    copy(states, images);
    for (const VectorVariable &vector : equations_->variables().vectors)
      for (const unsigned v : {vector.first + 1, vector.first + 2})
        std::ranges::transform(images[v], images[v].begin(), std::negate());
    return;
  }
  equations_->reflect(states, normals, images);
  if (field_ == Field::through)
    for (unsigned k = 0, B = equations_->variables().magnetic_field.value(); k < 4; ++k)
      for (double &value : images[B + k])
        value = -value;
}

// The image has the same field, and the opposite velocity and psi. Where B.n vanishes the gas may
// slide, and a solver that smears shear would brake it. So the tangential velocity turns only by
// a share w, which is 1 once the Alfven speed across the wall is a tenth of the fastest signal.
void Mirror::tie(const ConstBatch states, const ConstBatch normals, const Batch images) const
{
  const Variables &variables = equations_->variables();
  const Buffer W(equations_->primitive(), states.size), speeds(1, states.size);
  const Batch velocity = W.from_component(variables.velocity.value());
  const Batch field = W.from_component(variables.magnetic_field.value());
  equations_->recover(states, W);
  equations_->max_speeds(states, 1, normals, speeds);
  for_each_pack(states.size, [&](const PackCursor &at) {
    const Vector3<Pack> n = at.load<3>(normals);
    const Vector3<Pack> v = at.load<3>(velocity);
    const Pack alfven = abs(dot(at.load<3>(field), n)) / sqrt(at.load(W, variables.density));
    const Pack w = min(Pack(1.), 10. * alfven / at.load(speeds));
    at.store((1. - 2. * w) * (v - dot(v, n) * n) - dot(v, n) * n, velocity);
    at.store(-at.load(W, variables.psi()), W.from_component(variables.psi()));
  });
  equations_->conserve(W, images);
}

bool Mirror::seals(const unsigned variable) const
{
  const Variables &variables = equations_->variables();
  return variables.vectors.empty() ||
         (field_ == Field::tied && !variables.is_velocity(variable) && variable != variables.psi());
}

void Mirror::seal(const Batch fluxes) const
{
  for (unsigned v = 0; v < equations_->n_variables(); ++v)
    if (seals(v))
      std::ranges::fill(fluxes[v], 0.);
}
} // namespace wavefan
