#pragma once

#include <wavefan/physics/numerical_waves.h>
#include <wavefan/riemann/face/path.h>

namespace wavefan
{
/// The Osher-type flux of Dumbser & Toro (2011), eq. 3.5:
///   F = (F_L + F_R) / 2 - (integral of |A(U_L + s (U_R - U_L))| ds) (U_R - U_L) / 2.
/// It is not positive, and it amplifies a steady shear.
struct Osher
{
  static constexpr const char *name = "osher";
  static constexpr const char *description = "all waves along a straight path: smooth and sharp";

  std::vector<GaussPoint> rule;

  explicit Osher(const Parameters &scheme = {}) : rule(read_path_rule(scheme)) {}

  template <ConservationLaw System, typename Number>
  StateOf<System, Number> operator()(const System &system, const Side<System, Number> &L,
                                     const Side<System, Number> &R, const Vector3<Number> &n) const
  {
    const auto magnitude = [](const auto &lambda) { return abs(lambda); };
    const StateOf<System, Number> jump = R.U - L.U;
    auto dissipation = StateOf<System, Number>::zero();
    for (const auto &[s, weight] : rule)
      dissipation += weight * weigh_all_waves(system, L.U + s * jump, n, jump, magnitude);
    return path_flux(system, L, R, n, dissipation);
  }
};
} // namespace wavefan
