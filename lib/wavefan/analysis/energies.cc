#include <wavefan/analysis/energies.h>
#include <wavefan/base/pack_loop.h>

namespace wavefan
{
Energies::Energies(const Equations &equations)
    : variables_(equations.variables()), has_thermal_(equations.is_fluid() && variables_.energy)
{
  // Each phase of a mixture has a velocity of its own.
  if (!variables_.velocity || variables_.is_velocity(variables_.density) ||
      variables_.is_field_or_psi(variables_.density) || variables_.needs_common_limiter())
    return;
  names_.emplace_back("kinetic_energy");
  if (has_thermal_)
    names_.emplace_back("thermal_energy");
  if (variables_.magnetic_field)
    names_.emplace_back("magnetic_energy");
}

void Energies::add(const Samples &samples, const std::span<double> sums) const
{
  if (names_.empty())
    return;

  const ConstBatch U = samples.conserved;
  Pack kinetic_sum = 0., thermal_sum = 0., magnetic_sum = 0.;
  for_each_pack(U.size, [&](const PackCursor &at) {
    const Pack volume = select(first_lanes(U.size - at.first),
                               at.load(as_batch(samples.volumes, U.size), 0), Pack(0.));
    const Pack D = at.load(U, variables_.density);
    const Vector3<Pack> v = at.load<3>(samples.primitive.from_component(*variables_.velocity));
    const Vector3<Pack> B = variables_.magnetic_field
                                ? at.load<3>(U.from_component(*variables_.magnetic_field))
                                : Vector3<Pack>::zero();

    Pack kinetic = 0.5 * D * dot(v, v), magnetic = 0.5 * dot(B, B), rest_mass = 0.;
    if (variables_.is_relativistic) {
      const Pack W = 1. / sqrt(1. - dot(v, v));
      const Vector3<Pack> electric = cross(B, v);
      kinetic = D * dot(v, v) * W * W / (W + 1.); // D (W - 1)
      magnetic += 0.5 * dot(electric, electric);
      rest_mass = D;
    }

    kinetic_sum += volume * kinetic;
    magnetic_sum += volume * magnetic;
    if (has_thermal_)
      thermal_sum += volume * (at.load(U, *variables_.energy) - rest_mass - kinetic - magnetic);
  });

  sums[0] += reduce(kinetic_sum);
  if (has_thermal_)
    sums[1] += reduce(thermal_sum);
  if (variables_.magnetic_field)
    sums[names_.size() - 1] += reduce(magnetic_sum);
}
} // namespace wavefan
