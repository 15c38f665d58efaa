#pragma once

#include <wavefan/physics/numerical_waves.h>

namespace wavefan
{
/// Waves for a system that knows its distinct speeds but has no full set of eigenvectors. The
/// weighted sum is p(A) jump, where the polynomial p takes each speed to its weight.
template <typename System, typename Number, std::size_t n_speeds>
struct InterpolatedWaves
{
  using State = StateOf<System, Number>;

  Vector<Number, n_speeds> speeds;
  const System &system;
  State U;
  Vector3<Number> n;

  /// Newton's divided differences, and Horner's rule.
  [[gnu::noinline]] State combine(Vector<Number, n_speeds> weights, const State &jump) const
  {
    for (std::size_t order = 1; order < n_speeds; ++order)
      for (std::size_t i = n_speeds - 1; i >= order; --i)
        weights[i] = (weights[i] - weights[i - 1]) / (speeds[i] - speeds[i - order]);

    State sum = weights[n_speeds - 1] * jump;
    for (std::size_t i = n_speeds - 1; i-- > 0;)
      sum = jacobian_times(system, U, n, sum) - speeds[i] * sum + weights[i] * jump;
    return sum;
  }
};
} // namespace wavefan
