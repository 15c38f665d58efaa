#pragma once

#include <wavefan/physics/system.h>

namespace wavefan
{
/// What a solver knows of one side of a face.
template <typename System, typename Number>
struct Side
{
  StateOf<System, Number> U;
  StateOf<System, Number> W;
  StateOf<System, Number> F;

  Side(const System &system, const StateOf<System, Number> &U, const Vector3<Number> &n)
      : U(U), W(system.primitive(U)), F(system.flux(U, W, n))
  {}
};

/// Bounds on the Riemann fan between two primitive states: Einfeldt's (1988) where the system has
/// a Roe average, else Davis's (1988).
template <typename System, typename Number>
SpeedBounds<Number> fan_speeds(const System &system, const StateOf<System, Number> &W_L,
                               const StateOf<System, Number> &W_R, const Vector3<Number> &n)
{
  const SpeedBounds<Number> left = system.speeds(W_L, n);
  const SpeedBounds<Number> right = system.speeds(W_R, n);
  if constexpr (HasRoeAverage<System>) {
    const SpeedBounds<Number> roe = system.speeds(system.roe_average(W_L, W_R), n);
    return {min(left.slowest, roe.slowest), max(right.fastest, roe.fastest)};
  } else
    return {min(left.slowest, right.slowest), max(left.fastest, right.fastest)};
}
} // namespace wavefan
