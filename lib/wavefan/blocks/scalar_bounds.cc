#include <wavefan/blocks/scalar_bounds.h>

#include <wavefan/physics/extended/scalars.h>

namespace wavefan::blocks
{
void bound_scalars(const Patch &patch, const Variables &variables, const Fields &W, const double dt,
                   Fields &scratch, Fluxes &fluxes)
{
  const Field of_flow = scratch[0], at_rest = scratch[1];
  const unsigned dim = patch.dim;
  const bool is_revolved = patch.is_revolved;
  const ConstField shift = is_revolved ? patch.centroid_shift() : ConstField();
  std::array<ConstField, 3> v{}, over_h{};
  for (unsigned d = 0; d < dim; ++d) {
    v[d] = W[variables.velocity.value() + d];
    over_h[d] = patch.inverse_width[d];
  }

  const Box reach = patch.zones.grown(1);
  reach.for_each_sheet([&](const int k) {
    patch.at.for_each_pack(reach.sheet(k), [=, rho = patch.U[patch.density]](const Offset i) {
      Pack area = 0., outflow = 0.; // over the volume
      unrolled<3>([&](const std::size_t d) {
        if (d < dim) {
          area += 2. * over_h[d](i);
          outflow += abs(v[d](i)) * over_h[d](i);
        }
      });
      if (is_revolved)
        outflow += 6. * shift(i) * v[1](i) * over_h[1](i);
      const Allowance allowance(rho(i), dt * outflow, 1. / (dt * area));
      of_flow.set(i, allowance.of_flow);
      at_rest.set(i, allowance.at_rest);
    });

    for (unsigned d = 0; d < dim; ++d)
      for (const PassiveScalar &scalar : variables.scalars)
        patch.at.for_each_pack(patch.zones.faces(d).sheet(k), [=, u = v[d], Y = W[scalar.variable],
                                                               F = fluxes.F(d, scalar.variable),
                                                               m = fluxes.F(d, patch.density),
                                                               back = -patch.at.stride(d)](
                                                                  const Offset i) {
          const auto donor = [&](const Offset zone, const double outward) {
            return Donor{of_flow(zone) * max(outward * u(zone), Pack(0.)) + at_rest(zone), Y(zone)};
          };
          F.set(i, bounded_flux(scalar, F(i), m(i), donor(i + back, 1), donor(i, -1)));
        });
  });
}
} // namespace wavefan::blocks
