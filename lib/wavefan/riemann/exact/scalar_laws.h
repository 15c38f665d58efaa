#pragma once

#include <wavefan/physics/advection.h>
#include <wavefan/physics/burgers.h>
#include <wavefan/riemann/exact/solution.h>

namespace wavefan
{
/// The state at the speed xi: a shock at the mean speed, or a fan.
template <typename Number>
Vector<Number, 1> exact_state(const Burgers &burgers, const Vector<Number, 1> &W_L,
                              const Vector<Number, 1> &W_R, const Vector3<Number> &n,
                              const double xi)
{
  const Number a = burgers.speed(W_L, n);
  const Number b = burgers.speed(W_R, n);
  return select(a < xi && xi < b, Vector<Number, 1>{xi / burgers.velocity_along(n)},
                select(a + b > 2 * xi, W_L, W_R));
}

inline SimilaritySolution<Burgers>
exact_solution(const Burgers &burgers, const Vector<double, 1> &W_L, const Vector<double, 1> &W_R)
{
  return [=](const double xi) { return exact_state(burgers, W_L, W_R, x_axis, xi); };
}

inline SimilaritySolution<Advection> exact_solution(const Advection &advection,
                                                    const Vector<double, 1> &W_L,
                                                    const Vector<double, 1> &W_R)
{
  return [=](const double xi) { return xi < advection.velocity[0] ? W_L : W_R; };
}
} // namespace wavefan
