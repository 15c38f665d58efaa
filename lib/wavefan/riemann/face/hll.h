#pragma once

#include <wavefan/riemann/face/side.h>

namespace wavefan
{
/// Harten, Lax & van Leer (1983): one constant state between the speeds S_L and S_R,
///   F = (S_R F_L - S_L F_R + S_L S_R (U_R - U_L)) / (S_R - S_L).
/// With S_L <= 0 <= S_R enforced, this is also the upwind flux of supersonic flow.
/// Where no wave moves at all, it is the mean of the two fluxes.
struct Hll
{
  static constexpr const char *name = "hll";
  static constexpr const char *description = "two wave speeds: positive, smears contacts";

  template <ConservationLaw System, typename Number>
  StateOf<System, Number> operator()(const System &system, const StateOf<System, Number> &U_L,
                                     const StateOf<System, Number> &U_R,
                                     const Vector3<Number> &n) const
  {
    const Side L(system, U_L, n);
    const Side R(system, U_R, n);
    const SpeedBounds<Number> fan = fan_speeds(system, L.W, R.W, n);
    const Number S_L = min(fan.slowest, Number(0.));
    const Number S_R = max(fan.fastest, Number(0.));
    return select(S_R - S_L == 0., 0.5 * (L.F + R.F),
                  (S_R * L.F - S_L * R.F + S_L * S_R * (U_R - U_L)) / (S_R - S_L));
  }
};
} // namespace wavefan
