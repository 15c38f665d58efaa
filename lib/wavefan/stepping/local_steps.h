#pragma once

#include <wavefan/adaptivity/adaptation.h>
#include <wavefan/stepping/cycle_step.h>
#include <wavefan/stepping/lookahead.h>

namespace wavefan
{
/// Decides when a run takes cycles, which ones, and when its cells are grouped anew. It goes by
/// counted work and never by the clock, so that it decides the same on any number of ranks.
class LocalSteps
{
public:
  /// What a restart needs to decide as the unbroken run would. Work is counted in steps of all
  /// cells.
  struct Ledger
  {
    double work_until_review = 0;
    double regret = 0;       ///< the work that a new grouping would have saved
    double global_steps = 0; ///< that are to be taken before the next cycle
    double n_failures = 0;   ///< of cycles in a row
  };

  /// The references must outlive it.
  LocalSteps(const Grid &grid, const Problem &problem, const double cfl,
             const LocalStepRules &rules, const Lookahead &lookahead, Statistics &statistics)
      : grid_(grid), cfl_(cfl), rules_(rules), lookahead_(lookahead),
        take_cycle_(grid, problem, cfl, statistics)
  {}

  /// Collective. Now and then it looks at the flow, and gives better clusters if they repay the
  /// making of a new scheme.
  std::optional<std::vector<Cluster>> review(const Scheme &scheme);

  /// The mesh has changed, and its cells have just been grouped.
  void note_fresh_clusters();

  /// Collective. Takes a cycle that is no longer than `longest`. None if the caller is to take a
  /// GlobalStep. Throws RunError on all ranks.
  std::optional<StepResult> try_cycle(Scheme &scheme, double time, double longest);

  Ledger ledger;

private:
  const Grid &grid_;
  double cfl_;
  LocalStepRules rules_;
  const Lookahead &lookahead_;
  CycleStep take_cycle_;
};
} // namespace wavefan
