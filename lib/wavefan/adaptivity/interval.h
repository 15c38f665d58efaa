#pragma once

#include <limits>

// Interval arithmetic. Each result holds all values that the operation can take on its arguments,
// to round-off, and may hold more.

namespace wavefan::adaptivity
{
struct Interval
{
  Interval(const double x = 0) : Interval(x, x) {}

  /// The ends may come in any order. If one is NaN, it is everything.
  Interval(double a, double b, bool may_be_nan = false);

  static Interval everything() { return std::numeric_limits<double>::quiet_NaN(); }

  /// The value of a condition: 1, 0 or either.
  static Interval truth(const bool may_hold, const bool may_fail)
  {
    return {may_fail ? 0. : 1., may_hold ? 1. : 0.};
  }

  bool is_point() const { return low == high; }
  double middle() const { return 0.5 * (low + high); }

  bool may_be_true() const { return low < 0 || high > 0 || may_be_nan; }
  bool may_be_false() const { return low <= 0 && high >= 0; }

  double low, high;
  bool may_be_nan;
};

Interval hull(const Interval &a, const Interval &b);

/// Of a function that only rises or only falls, and is NaN outside its domain.
Interval monotone(double (*function)(double), const Interval &a,
                  const Interval &domain = Interval::everything());

Interval operator-(const Interval &a);
Interval operator+(const Interval &a, const Interval &b);
Interval operator-(const Interval &a, const Interval &b);
Interval operator*(const Interval &a, const Interval &b);
Interval operator/(const Interval &a, const Interval &b);

Interval magnitude(const Interval &a);
Interval least(const Interval &a, const Interval &b);
Interval raised(const Interval &base, const Interval &exponent);
Interval cosine(const Interval &a);
Interval sine(const Interval &a);
Interval polar_angle(const Interval &y, const Interval &x);

/// It has the sign of the divisor.
Interval modulo(const Interval &a, const Interval &divisor);

Interval is_below(const Interval &a, const Interval &b);
Interval is_at_most(const Interval &a, const Interval &b);
Interval is_equal(const Interval &a, const Interval &b);
Interval both(const Interval &a, const Interval &b);
Interval either(const Interval &a, const Interval &b);
Interval choose(const Interval &condition, const Interval &a, const Interval &b);
} // namespace wavefan::adaptivity
