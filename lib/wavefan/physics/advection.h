#pragma once

#include <wavefan/physics/scalar_law.h>

namespace wavefan
{
/// Linear advection, u_t + div(a u) = 0.
struct Advection : ScalarLaw
{
  static constexpr const char *name = "advection";
  static constexpr const char *description = "linear advection of a scalar";
  static constexpr const char *preferred_flux = "rusanov";

  using ScalarLaw::ScalarLaw;

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> & /*W*/,
                     const Vector3<Number> &n) const
  {
    return velocity_along(n) * U;
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> & /*W*/, const Vector3<Number> &n) const
  {
    return {velocity_along(n), velocity_along(n)};
  }

  template <typename Number>
  ScalarWave<Number> waves(const State<Number> & /*W*/, const Vector3<Number> &n) const
  {
    return {{velocity_along(n)}};
  }

  template <typename Number>
  ScalarWave<Number> linear_waves(const State<Number> &W, const Vector3<Number> &n) const
  {
    return waves(W, n);
  }
};
} // namespace wavefan
