#pragma once

#include <wavefan/scheme/cycle.h>
#include <wavefan/stepping/global_step.h>

namespace wavefan
{
/// Takes a Cycle of any scheme, beat by beat: all of it, or nothing.
class CycleStep
{
public:
  /// The references must outlive it.
  CycleStep(const Grid &grid, const Problem &problem, const double cfl, Statistics &statistics)
      : grid_(grid), cfl_(cfl), statistics_(statistics),
        has_feedback_(!problem.sources.feedback_variables().empty()), try_(grid, problem)
  {}

  enum class End
  {
    complete,
    too_long,  ///< the flow has become too fast for the steps of some cluster
    unphysical ///< even at first order
  };

  struct Result : StepResult
  {
    End end = End::complete;
    std::vector<double> allowed =
        {}; ///< if they were too long, what each cluster had come to allow
  };

  /// Collective. Unless the cycle is complete, or if this throws RunError, the scheme keeps the old
  /// solution.
  Result operator()(Scheme &scheme, double time, const Cycle &cycle);

  /// Collective. The longest step of each cluster.
  std::vector<double> allowed_steps(const Scheme &scheme) const;

private:
  /// Stops early if the sources turn stiff, and then says so to the stepper.
  Result take_beats(Scheme &scheme, double time, const Cycle &cycle, Statistics &counts);

  const Grid &grid_;
  double cfl_;
  Statistics &statistics_;
  bool has_feedback_;
  Trial try_;
};
} // namespace wavefan
