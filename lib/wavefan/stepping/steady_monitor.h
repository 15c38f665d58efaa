#pragma once

#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// How far a solution is from steady: the L2 norm of a step's change in the means over that of
/// their scales, as a root mean square over the variables.
class SteadyMonitor
{
public:
  static constexpr std::size_t interval = 10; ///< in steps

  /// Both must outlive it.
  SteadyMonitor(const Grid &grid, const Equations &equations) : grid_(grid), equations_(equations)
  {}

  /// Collective. Before and after a step. The change is taken times a factor.
  void remember(Scheme &scheme);
  double measure(Scheme &scheme, double factor);

  double largest() const { return largest_; }

  /// Whether it has stopped falling, as it does round a limiter that keeps switching.
  bool has_stalled() const { return has_stalled_; }

private:
  void watch(double residual);

  const Grid &grid_;
  const Equations &equations_;
  std::vector<double> before_;

  double best_ = std::numeric_limits<double>::infinity();
  double largest_ = 0;
  std::size_t n_measured_ = 0;
  std::size_t n_measured_at_best_ = 0;
  bool has_stalled_ = false;
};
} // namespace wavefan
