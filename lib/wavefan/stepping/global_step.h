#pragma once

#include <wavefan/stepping/trial.h>

namespace wavefan
{
/// By how much a step may exceed the one that its result allows. Speeds grow during the step, so
/// their mean is then within the margin of CFL = auto.
inline constexpr double largest_overshoot = 1.25;
inline constexpr unsigned max_retakes = 20;

struct StepResult
{
  double dt = 0;
  Outflow outflow;
  bool is_asked_to_stop = false; ///< whether any rank has got a StopSignal
  double n_updates = 0;          ///< of whole cells, on all ranks
  unsigned n_beats = 1;
};

/// Takes one step of any scheme, with the same dt in all cells, and keeps every zone's mean
/// physical. If a Trial fails the step is halved, a few times. Only then is the zone repaired.
/// Before all that, a step is retaken if the sources or the boundary data have made the flow too
/// fast for it.
class GlobalStep
{
public:
  /// The references must outlive it.
  GlobalStep(const Grid &grid, const Problem &problem, const double cfl, Statistics &statistics)
      : grid_(grid), problem_(problem), cfl_(cfl), statistics_(statistics),
        has_feedback_(!problem.sources.feedback_variables().empty()), try_(grid, problem)
  {}

  /// Collective. A step of dt, or a shorter one if it must. If the solution breaks down, the scheme
  /// keeps the old one, and this throws RunError on all ranks.
  StepResult operator()(Scheme &scheme, double time, double dt);

private:
  /// Collective. No repair can stand in for what a gas's table lacks.
  void refuse_to_leave_table(const Scheme &scheme, double time) const;
  [[noreturn]] void break_down(const Scheme &scheme, double time, const std::string &remedy) const;

  const Grid &grid_;
  const Problem &problem_;
  double cfl_;
  Statistics &statistics_;
  bool has_feedback_; ///< whether the sources depend on the state
  Trial try_;
};
} // namespace wavefan
