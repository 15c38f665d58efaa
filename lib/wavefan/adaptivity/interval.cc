#include <wavefan/adaptivity/interval.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace wavefan::adaptivity
{
namespace
{
using std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();

bool has_nan(const Interval &a, const Interval &b)
{
  return a.may_be_nan || b.may_be_nan;
}

/// For a function that has its extremes there.
template <typename Function>
Interval at_corners(const Function &f, const Interval &a, const Interval &b)
{
  return hull({f(a.low, b.low), f(a.low, b.high), has_nan(a, b)},
              {f(a.high, b.low), f(a.high, b.high)});
}
} // namespace

Interval::Interval(const double a, const double b, const bool may_be_nan)
    : low(std::min(a, b)), high(std::max(a, b)), may_be_nan(may_be_nan)
{
  if (std::isnan(a) || std::isnan(b))
    *this = {-infinity, infinity, true};
}

Interval hull(const Interval &a, const Interval &b)
{
  return {std::min(a.low, b.low), std::max(a.high, b.high), has_nan(a, b)};
}

Interval monotone(double (*function)(double), const Interval &a, const Interval &domain)
{
  return {function(std::clamp(a.low, domain.low, domain.high)),
          function(std::clamp(a.high, domain.low, domain.high)),
          a.may_be_nan || a.low < domain.low || a.high > domain.high};
}

Interval operator-(const Interval &a)
{
  return {-a.high, -a.low, a.may_be_nan};
}

Interval operator+(const Interval &a, const Interval &b)
{
  return {a.low + b.low, a.high + b.high, has_nan(a, b)};
}

Interval operator-(const Interval &a, const Interval &b)
{
  return a + -b;
}

Interval operator*(const Interval &a, const Interval &b)
{
  return at_corners([](const double x, const double y) { return x * y; }, a, b);
}

Interval operator/(const Interval &a, const Interval &b)
{
  if (b.may_be_false())
    return Interval::everything();
  return at_corners([](const double x, const double y) { return x / y; }, a, b);
}

Interval magnitude(const Interval &a)
{
  return {std::max({a.low, -a.high, 0.}), std::max(-a.low, a.high), a.may_be_nan};
}

Interval least(const Interval &a, const Interval &b)
{
  // Beside a NaN, either may be the result.
  return has_nan(a, b) ? hull(a, b) : Interval(std::min(a.low, b.low), std::min(a.high, b.high));
}

Interval raised(const Interval &base, const Interval &exponent)
{
  const auto power = [](const double x, const double y) { return std::pow(x, y); };
  if (base.low >= 0)
    return at_corners(power, base, exponent);
  if (!exponent.is_point())
    return Interval::everything();
  if (std::fmod(exponent.low, 2) == 0)
    return at_corners(power, magnitude(base), exponent);
  if (std::fmod(exponent.low, 1) != 0)
    return at_corners(power, {0, std::max(base.high, 0.), true}, exponent);
  return exponent.low > 0 || base.high < 0 ? at_corners(power, base, exponent)
                                           : Interval::everything();
}

Interval cosine(const Interval &a)
{
  if (!std::isfinite(a.high - a.low))
    return {-1, 1, true};
  const auto passes = [&](const double angle) {
    return std::ceil((a.low - angle) / (2 * pi)) <= (a.high - angle) / (2 * pi);
  };
  const Interval ends(std::cos(a.low), std::cos(a.high));
  return {passes(pi) ? -1 : ends.low, passes(0) ? 1 : ends.high, a.may_be_nan};
}

Interval sine(const Interval &a)
{
  return cosine(a - pi / 2);
}

Interval polar_angle(const Interval &y, const Interval &x)
{
  const bool meets_cut = x.low <= 0 && y.may_be_false();
  if (meets_cut)
    return {-pi, pi, has_nan(y, x)};
  return at_corners([](const double b, const double a) { return std::atan2(b, a); }, y, x);
}

Interval modulo(const Interval &a, const Interval &divisor)
{
  const Interval n_periods = monotone(std::floor, a / divisor);
  return n_periods.is_point() ? a - n_periods * divisor
                              : hull({0, 0, n_periods.may_be_nan}, divisor);
}

Interval is_below(const Interval &a, const Interval &b)
{
  return Interval::truth(a.low < b.high, a.high >= b.low || has_nan(a, b));
}

Interval is_at_most(const Interval &a, const Interval &b)
{
  return Interval::truth(a.low <= b.high, a.high > b.low || has_nan(a, b));
}

Interval is_equal(const Interval &a, const Interval &b)
{
  return both(is_at_most(a, b), is_at_most(b, a));
}

Interval both(const Interval &a, const Interval &b)
{
  return Interval::truth(a.may_be_true() && b.may_be_true(), a.may_be_false() || b.may_be_false());
}

Interval either(const Interval &a, const Interval &b)
{
  return Interval::truth(a.may_be_true() || b.may_be_true(), a.may_be_false() && b.may_be_false());
}

Interval choose(const Interval &condition, const Interval &a, const Interval &b)
{
  return !condition.may_be_false() ? a : !condition.may_be_true() ? b : hull(a, b);
}
} // namespace wavefan::adaptivity
