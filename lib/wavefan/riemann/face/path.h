#pragma once

#include <wavefan/base/gauss_rule.h>
#include <wavefan/riemann/face/rusanov.h>

namespace wavefan
{
/// The rule for integrals along the straight path U_L + s (U_R - U_L).
inline std::vector<GaussPoint> read_path_rule(const Parameters &scheme)
{
  return gauss_rule(scheme.integer("Path points", 3, {1, 32},
                                   "The Gauss points between the two states, for osher and roe "
                                   "path."));
}

/// F = (F_L + F_R - dissipation) / 2. The path of a real gas or a solid can leave the hyperbolic
/// states; the dissipation is then not a number, and Rusanov's flux stands in.
template <typename System, typename Number>
StateOf<System, Number> path_flux(const System &system, const Side<System, Number> &L,
                                  const Side<System, Number> &R, const Vector3<Number> &n,
                                  const StateOf<System, Number> &dissipation)
{
  const StateOf<System, Number> F = 0.5 * (L.F + R.F - dissipation);
  const Mask<Number> has_waves = is_finite(dissipation);
  return all_of(has_waves) ? F : select(has_waves, F, Rusanov()(system, L, R, n));
}
} // namespace wavefan
