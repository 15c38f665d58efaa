#pragma once

#include <wavefan/stepping/steady_monitor.h>

namespace wavefan
{
/// Local steps can feed the sound that rings in a duct, until it swamps the flow. So once a march
/// is seen to go in circles, it goes on from its mean over a window of steps. That all but removes
/// what oscillates, and leaves a steady state as it is.
class CycleMean
{
public:
  /// Both must outlive it.
  CycleMean(const Grid &grid, const Equations &equations)
      : grid_(grid), from_start_(grid, equations)
  {}

  /// Collective, each time that the residual is measured. Returns the records to go on from, if
  /// any.
  std::optional<std::vector<CellRecord>> sample(Scheme &scheme, double residual);

private:
  void add_records(const Scheme &scheme);

  static constexpr std::size_t window = 500 / SteadyMonitor::interval;

  const Grid &grid_;
  SteadyMonitor from_start_; ///< of the window
  std::size_t n_samples_ = 0;
  double path_ = 0;           ///< the sum of the steps' changes
  bool was_circling_ = false; ///< in the last window

  // For each owned cell, since its record has had the present length.
  std::vector<CellRecord> means_;
  std::vector<unsigned> counts_;
};
} // namespace wavefan
