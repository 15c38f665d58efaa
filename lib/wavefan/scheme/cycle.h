#pragma once

#include <wavefan/mesh/grid.h>

#include <span>
#include <vector>

namespace wavefan
{
/// When local steps are taken, and what they cost a method beside the updates of its cells.
struct LocalStepRules
{
  enum class Use
  {
    never,
    where_they_pay,
    always
  };

  Use use = Use::never;
  bool follow_levels = false; ///< whether each level of the mesh is a cluster, whatever the flow
  double least_gain = 1;      ///< that is worth a grouping of the cells

  // In updates of one cell.
  double cost_of_rim = 0;   ///< of a cell that meets two steps of a faster cluster
  double cost_of_sweep = 0; ///< through a cluster, however small
};

/// A step of the whole mesh, in which cluster k takes steps of dt 2^doublings[k]. Each cluster has
/// the doublings of the one before, or one more (Breuer, Heinecke & Bader 2016).
struct Cycle
{
  double dt = 0;
  std::vector<unsigned> doublings;
  double cost = 0; ///< in updates of one cell

  unsigned n_beats() const { return 1U << doublings.back(); }
  double length() const { return dt * n_beats(); }
  double cost_per_time() const { return cost / length(); }
};

/// The cheapest for its length, among those that give no cluster a longer step than it allows and
/// are no longer than `longest`. That may be a single beat.
Cycle choose_cycle(std::span<const double> allowed, std::span<const ClusterSize> sizes,
                   const LocalStepRules &rules, double longest);
} // namespace wavefan
