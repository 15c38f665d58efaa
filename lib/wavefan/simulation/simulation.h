#pragma once

#include <wavefan/output/history.h>
#include <wavefan/output/manifest.h>
#include <wavefan/output/monitors.h>
#include <wavefan/simulation/lookahead.h>
#include <wavefan/simulation/residual.h>
#include <wavefan/simulation/setup.h>

namespace wavefan
{
/// The time loop, and all that it writes.
class Simulation
{
public:
  /// Collective. The folder must exist. A run that goes on from a checkpoint has its manifest.
  Simulation(Setup &setup, std::unique_ptr<Scheme> scheme, adaptivity::Due next_adaptation,
             const std::filesystem::path &folder, const Manifest *earlier, std::ostream &log);

  /// Collective. Runs to the end, or until the solution breaks down or a signal comes, and writes
  /// the results.
  Summary run();

private:
  void resume(const Manifest &earlier);
  void march();
  void adapt();
  void count_cells();
  void take_step(double until);
  double stable_step();

  /// Throws RunError if they have added too much.
  void count_repairs();
  double end_time() const;
  double next_stop() const;
  bool has_finished() const;
  double share_done() const;

  void record_rows();
  void write_snapshot();
  void write_final_state();

  /// Unless the last one is of this step.
  void save_checkpoint();
  void complete_summary();

  /// Those that only the end of the run can give.
  void add_closing_warnings();

  /// For the closing lines, unless they have it. Returns whether it is new.
  bool note_warning(const std::string &message);

  /// The same, and to the log at once.
  void warn(const std::string &message);

  /// Does work that may throw RunError, and notes the first such failure in the summary.
  void attempt(const std::function<void()> &work);
  void timed_as_output(const std::function<void()> &work);

  const Case &settings_;
  const Grid &grid_;
  const Equations &equations_;
  const ExactSolution &exact_;
  double cfl_;
  std::unique_ptr<Scheme> scheme_; ///< none if the run has failed to make a new one
  Lookahead lookahead_;
  adaptivity::Adaptation adaptation_;
  adaptivity::Due next_adaptation_;
  std::filesystem::path folder_;
  std::ostream &log_;

  Snapshots snapshots_;
  History history_;
  Monitors monitors_;
  std::optional<Residual> residual_; ///< of a steady run
  Summary summary_;
  std::optional<std::size_t> step_of_checkpoint_;
  double dt_ = 0;
  bool has_noted_stiffness_ = false;
  unsigned n_crawling_steps_ = 0;       ///< in a row, that the sources have cut to almost nothing
  std::vector<double> earlier_repairs_; ///< before the restart
};
} // namespace wavefan
