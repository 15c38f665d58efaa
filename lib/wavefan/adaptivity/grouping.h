#pragma once

#include <wavefan/scheme/adaptable.h>
#include <wavefan/scheme/cycle.h>

namespace wavefan::adaptivity
{
/// Clusters for the cells of a grid. They are the same on any number of ranks.
struct Grouping
{
  std::vector<Cluster> clusters;  ///< of the owned cells
  std::vector<ClusterSize> sizes; ///< a single one if local steps would not pay
  double cost_per_time;           ///< of their best Cycle at CFL = 1

  /// How many times less work that is than with one step for all; and how many times less it would
  /// be if each cell took just its own step, at no further cost.
  double gain, ideal_gain;
};

/// Collective. Cluster k has the cells that allow 2^k times the step of cluster 0, and will do so
/// for a while: each is taken to have the speed of the waves that may reach it.
Grouping group_cells(const Grid &grid, const std::vector<Pace> &paces, const LocalStepRules &rules);

/// Collective. How much longer the busiest ranks take for a cycle than equal ones would.
double imbalance(const Grid &grid, const std::vector<Cluster> &clusters,
                 std::span<const unsigned> costs);
} // namespace wavefan::adaptivity
