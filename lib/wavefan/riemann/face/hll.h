#pragma once

#include <wavefan/riemann/face/fan.h>

namespace wavefan
{
/// Harten, Lax & van Leer (1983): one constant state between the speeds S_L and S_R,
///   F = (S_R F_L - S_L F_R + S_L S_R (U_R - U_L)) / (S_R - S_L).
struct Hll
{
  static constexpr const char *name = "hll";
  static constexpr const char *description = "two wave speeds: positive, smears contacts";

  SpeedEstimate estimate;

  explicit Hll(const Parameters &scheme = {}) : estimate(scheme) {}

  template <ConservationLaw System, typename Number>
  StateOf<System, Number> operator()(const System &system, const Side<System, Number> &L,
                                     const Side<System, Number> &R, const Vector3<Number> &n) const
  {
    return hll_flux(L, R, clamped(estimate(system, L.W, R.W, n)));
  }
};
} // namespace wavefan
