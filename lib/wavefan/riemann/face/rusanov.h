#pragma once

#include <wavefan/riemann/face/side.h>

namespace wavefan
{
/// Rusanov's flux, F = (F_L + F_R) / 2 - s (U_R - U_L) / 2, where s is the largest signal speed of
/// the two states. Dumbser & Toro (2011), eq. 4.8.
struct Rusanov
{
  static constexpr const char *name = "rusanov";
  static constexpr const char *description = "one wave speed: the most robust and most diffusive";

  template <ConservationLaw System, typename Number>
  StateOf<System, Number> operator()(const System &system, const Side<System, Number> &L,
                                     const Side<System, Number> &R, const Vector3<Number> &n) const
  {
    const Number s =
        max(system.speeds(L.W, n).largest_magnitude(), system.speeds(R.W, n).largest_magnitude());
    return 0.5 * (L.F + R.F - s * (R.U - L.U));
  }
};
} // namespace wavefan
