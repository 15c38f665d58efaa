#include <wavefan/base/gauss_rule.h>

#include <cmath>
#include <numbers>

namespace wavefan
{
std::vector<GaussPoint> gauss_rule(const unsigned n_points)
{
  const unsigned n = n_points;
  const auto slope = [n](const double x) {
    return n * (std::legendre(n - 1, x) - x * std::legendre(n, x)) / (1 - x * x);
  };
  std::vector<GaussPoint> rule;
  for (unsigned i = 0; i < n; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    for (unsigned newton_step = 0; newton_step < 6; ++newton_step)
      x -= std::legendre(n, x) / slope(x);
    rule.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope(x) * slope(x))});
  }
  return rule;
}
} // namespace wavefan
