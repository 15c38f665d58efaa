#include <wavefan/pnpm/faces/vortex_damping.h>

namespace wavefan::pnpm
{
void damp_vortices(const Equations &equations, const Pack &length_over_radius,
                   const ConstPackBatch left, const ConstPackBatch right,
                   const ConstPackBatch normals, const PackBatch fluxes)
{
  const Variables &variables = equations.variables();
  const unsigned rho = variables.density, m = variables.velocity.value();

  std::array<Pack, 1> s_left, s_right;
  equations.max_speeds(left.part(0, 1), 1, normals.part(0, 1), as_batch(s_left));
  equations.max_speeds(right.part(0, 1), 1, normals.part(0, 1), as_batch(s_right));
  const Pack rate = 0.05 * min(length_over_radius, Pack(1.)) * min(s_left[0], s_right[0]);

  // The stress of an equilibrium's own jump is taken off, as its flux is.
  for (unsigned first = 0; first < equations.n_variables(); first += variables.n_given())
    for (std::size_t q = 0; q < left.size; ++q) {
      const Pack t_x = -normals(1, q), t_y = normals(0, q);
      const Pack rho_L = left(first + rho, q), rho_R = right(first + rho, q);
      const Pack over_both = 1. / (rho_L * rho_R);
      const Pack v_L =
          rho_R * over_both * (left(first + m, q) * t_x + left(first + m + 1, q) * t_y);
      const Pack v_R =
          rho_L * over_both * (right(first + m, q) * t_x + right(first + m + 1, q) * t_y);
      const Pack stress = (first == 0 ? rate : -rate) * min(rho_L, rho_R) * (v_R - v_L);

      fluxes(m, q) -= stress * t_x;
      fluxes(m + 1, q) -= stress * t_y;
      if (variables.energy && !variables.is_relativistic)
        fluxes(*variables.energy, q) -= stress * 0.5 * (v_L + v_R);
    }
}
} // namespace wavefan::pnpm
