#pragma once

#include <wavefan/riemann/face/side.h>

namespace wavefan
{
/// The Osher-type flux of Dumbser & Toro (2011), eq. 3.5:
///   F = (F_L + F_R) / 2 - (integral of |A(U_L + s (U_R - U_L))| ds) (U_R - U_L) / 2,
/// by the three-point Gauss rule. It is not positive, and it amplifies a steady shear.
struct Osher
{
  static constexpr const char *name = "osher";
  static constexpr const char *description = "all waves along a straight path: smooth and sharp";

  template <HasWaves System, typename Number>
  StateOf<System, Number> operator()(const System &system, const StateOf<System, Number> &U_L,
                                     const StateOf<System, Number> &U_R,
                                     const Vector3<Number> &n) const
  {
    constexpr double offset = 0.3872983346207417; // sqrt(15) / 10
    constexpr std::array<std::pair<double, double>, 3> gauss{
        {{0.5 - offset, 5. / 18}, {0.5, 8. / 18}, {0.5 + offset, 5. / 18}}};
    const auto magnitude = [](const Number &lambda) { return abs(lambda); };

    const StateOf<System, Number> jump = U_R - U_L;
    auto dissipation = StateOf<System, Number>::zero();
    for (const auto &[s, weight] : gauss)
      dissipation +=
          weight * system.weigh_waves(system.primitive(U_L + s * jump), n, jump, magnitude);
    return 0.5 * (Side(system, U_L, n).F + Side(system, U_R, n).F - dissipation);
  }
};
} // namespace wavefan
