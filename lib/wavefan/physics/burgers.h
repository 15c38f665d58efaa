#pragma once

#include <wavefan/physics/scalar_law.h>

namespace wavefan
{
/// Burgers' equation, u_t + div(a u^2 / 2) = 0.
struct Burgers : ScalarLaw
{
  static constexpr const char *name = "burgers";
  static constexpr const char *description = "Burgers' equation";
  static constexpr const char *preferred_flux = "exact";

  using ScalarLaw::ScalarLaw;

  template <typename Number>
  Number speed(const State<Number> &W, const Vector3<Number> &n) const
  {
    return velocity_along(n) * W[0];
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> &W, const Vector3<Number> &n) const
  {
    return 0.5 * speed(W, n) * U;
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> &W, const Vector3<Number> &n) const
  {
    return {speed(W, n), speed(W, n)};
  }

  template <typename Number>
  ScalarWave<Number> waves(const State<Number> &W, const Vector3<Number> &n) const
  {
    return {{speed(W, n)}};
  }

  template <typename Number>
  ScalarWave<Number> roe_waves(const State<Number> &W_L, const State<Number> &W_R,
                               const Vector3<Number> &n) const
  {
    return waves(0.5 * (W_L + W_R), n);
  }
};
} // namespace wavefan
