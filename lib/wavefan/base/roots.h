#pragma once

#include <wavefan/base/simd.h>

namespace wavefan
{
/// Where a function rises through zero, and two guesses in that interval.
template <typename Number>
struct RootSearch
{
  Number low;
  Number high;
  Number first;
  Number second;
};

/// Secant steps inside a shrinking bracket, with bisection where they leave it or are slow
/// (Dekker 1969). It always ends. A lane's result does not depend on the other lanes, and a lane
/// in which f is not a number stops at once.
template <typename Number, typename Function>
Number find_root(const Function &f, const RootSearch<Number> &search)
{
  auto [low, high, x, next] = search;
  Number x_old = x;
  Number f_old = 0.;
  Mask<Number> done(false);
  for (unsigned i = 0; i < 400 && !all_of(done); ++i) {
    const Number f_x = f(x);
    low = select(f_x < 0., x, low);
    high = select(f_x > 0., x, high);
    done = done || !(abs(f_x) > 0.);

    // After a secant step the error is about the product of the last two steps.
    Mask<Number> converged(false);
    if (i > 0) {
      const Number step = f_x * (x - x_old) / (f_old - f_x);
      next = x + step;
      converged = abs(step) <= 1e-9 * abs(x) && abs(step * (x - x_old)) <= 1e-16 * x * x;
    }
    const Mask<Number> trusted = next > low && next < high && Mask<Number>(i < 12 || i % 3 != 0);
    x_old = x;
    f_old = f_x;
    x = select(done, x, select(trusted || converged, next, 0.5 * (low + high)));
    done = done || converged || high - low <= 1e-15 * abs(x);
  }
  return x;
}
} // namespace wavefan
