#pragma once

#include <wavefan/analysis/loads.h>
#include <wavefan/output/checkpoints/checkpoint.h>
#include <wavefan/simulation/implicit_run.h>
#include <wavefan/simulation/setup.h>
#include <wavefan/stepping/cycle_mean.h>
#include <wavefan/stepping/global_step.h>
#include <wavefan/stepping/local_steps.h>
#include <wavefan/stepping/steady_monitor.h>

namespace wavefan
{
/// Watches a TimeLoop. All calls are collective.
class Observer
{
public:
  /// A time that a step must end on.
  virtual double next_stop() const = 0;

  virtual void after_step(bool is_at_stop) = 0;
  virtual void after_adaptation() = 0;

  /// A line for the log.
  virtual void tell(const std::string &line) = 0;

protected:
  ~Observer() = default;
};

/// Steps a solution and adapts its mesh, and writes nothing. The program and Simulation<dim> both
/// run on it. All that is not const is collective.
class TimeLoop
{
public:
  /// A check leaves the mesh as it starts.
  enum class Purpose
  {
    run,
    check
  };

  /// From the initial state on a mesh that suits it, or from a checkpoint. Throws InputError on all
  /// ranks. The set-up must outlive it.
  explicit TimeLoop(Setup &setup, Checkpoint *checkpoint = nullptr, Purpose purpose = Purpose::run);

  /// None takes the present one away.
  void attach(Observer *observer) { observer_ = observer; }

  /// Adapts the mesh if that is due, and takes a step that ends at `until` or before. Throws
  /// RunError on all ranks if the solution breaks down.
  void step(double until);

  /// Until it has finished or a signal has come. Throws as step() does.
  void run();

  /// Right after a step. Puts those of Output/Forces into the summary.
  void measure_forces();

  /// For the closing lines and the log, unless they have it.
  void warn(const std::string &message);

  // See Adaptation.
  void follow_flags(const std::vector<Change> &flags);
  void replace_records(std::vector<CellRecord> records);

  const Setup &setup() const { return setup_; }
  bool has_scheme() const { return scheme_ != nullptr; }

  /// Throws RunError if a change of the mesh has failed, and left none.
  Scheme &scheme() const;

  double last_step() const { return last_step_.dt; }
  unsigned n_last_beats() const { return last_step_.n_beats; }
  const Statistics &statistics() const { return statistics_; }
  const adaptivity::Due &next_adaptation() const { return next_adaptation_; }
  const LocalSteps::Ledger &ledger() const { return local_steps_.ledger; }
  std::size_t n_changes_of_mesh() const { return adaptation_.n_changes(); }

  double end_time() const;
  bool has_finished() const;

  const ImplicitRun &implicit() const { return implicit_; }
  double share_done() const;

  /// What has been gathered step by step.
  Summary summary;

  /// The same, with the totals, the errors and the doubts about the present solution.
  Summary full_summary();

private:
  void start(Purpose purpose);
  void start(Checkpoint &checkpoint);
  void resume(const Manifest &earlier);
  void change_mesh(const std::function<void()> &work);
  void count_cells();
  void take_step(double until);
  void march(double proposed, double stable);
  bool is_adaptation_due() const;
  void review_clusters();

  /// So long that the fine cells still hold their features.
  double time_until_adaptation(double stable) const;

  void break_cycles();
  void watch_forces();
  double stable_step();

  /// Throws RunError if they have added too much.
  void count_repairs();

  std::vector<std::string> closing_warnings(const Summary &full) const;

  Setup &setup_;
  const Settings &settings_;
  const Grid &grid_;
  const Equations &equations_;
  double cfl_;
  Statistics statistics_;
  std::unique_ptr<Scheme> scheme_;
  GlobalStep global_step_;
  Lookahead lookahead_;
  LocalSteps local_steps_;
  adaptivity::Adaptation adaptation_;
  adaptivity::Due next_adaptation_;
  std::optional<SteadyMonitor> steady_monitor_; ///< of a steady run
  std::optional<CycleMean> cycle_mean_;         ///< of a steady march
  ImplicitRun implicit_;
  ForceWatch force_watch_;
  Observer *observer_ = nullptr;

  StepResult last_step_;
  bool has_noted_stiffness_ = false, has_noted_lack_of_room_ = false;
  unsigned n_crawling_steps_ = 0;       ///< in a row, that the sources have cut to almost nothing
  std::vector<double> earlier_repairs_; ///< before the restart
};
} // namespace wavefan
