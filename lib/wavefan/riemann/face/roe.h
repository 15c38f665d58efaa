#pragma once

#include <wavefan/riemann/face/side.h>

namespace wavefan
{
/// Roe (1981): F = (F_L + F_R) / 2 - |A| (U_R - U_L) / 2, with the system's Roe matrix.
/// A wave that spreads across the face, lambda_L < 0 < lambda_R, gets the entropy fix of Harten &
/// Hyman (1983). The flux is not positive.
struct Roe
{
  static constexpr const char *name = "roe";
  static constexpr const char *description = "all waves of Roe's average, with an entropy fix";

  template <HasRoeWaves System, typename Number>
  StateOf<System, Number> operator()(const System &system, const Side<System, Number> &L,
                                     const Side<System, Number> &R, const Vector3<Number> &n) const
  {
    const auto roe = system.roe_waves(L.W, R.W, n);
    const auto left = system.waves(L.W, n).speeds;
    const auto right = system.waves(R.W, n).speeds;
    const auto magnitudes = decltype(left)::generate([&](const std::size_t i) {
      const Number lambda = roe.speeds[i];
      const Number a = left[i];
      const Number b = right[i];
      const Number chord = (lambda * (a + b) - 2. * a * b) / (b - a);
      return select(a < 0. && b > 0., max(abs(lambda), chord), abs(lambda));
    });
    return 0.5 * (L.F + R.F - roe.combine(magnitudes, R.U - L.U));
  }
};
} // namespace wavefan
