#pragma once

#include <wavefan/output/snapshots.h>
#include <wavefan/output/summary.h>
#include <wavefan/output/tables.h>
#include <wavefan/simulation/setup.h>

namespace wavefan
{
/// The time loop, and all that it writes.
class Simulation
{
public:
  /// Collective. The folder must exist.
  Simulation(const Setup &setup, Scheme &scheme, const std::filesystem::path &folder,
             std::ostream &log);

  /// Collective. Runs to the end, or until the solution breaks down, and writes the results.
  Summary run();

private:
  void march();
  void take_step(double until);
  double next_stop() const;
  bool has_finished() const;
  double share_done() const;

  void write_final_state();
  void complete_summary();

  /// Does work that may throw RunError, and notes the first such failure in the summary.
  void attempt(const std::function<void()> &work);
  void timed_as_output(const std::function<void()> &work);

  const Case &settings_;
  const Grid &grid_;
  const Equations &equations_;
  const ExactSolution &exact_;
  double cfl_;
  Scheme &scheme_;
  std::filesystem::path folder_;
  std::ostream &log_;

  Snapshots snapshots_;
  History history_;
  Summary summary_;
  std::size_t n_stops_ = 0;
  double dt_ = 0;
};
} // namespace wavefan
