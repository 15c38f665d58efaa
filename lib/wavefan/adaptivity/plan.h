#pragma once

#include <wavefan/adaptivity/options.h>
#include <wavefan/problem/problem.h>
#include <wavefan/problem/scheme.h>

#include <map>

namespace wavefan::adaptivity
{
/// How the mesh should change for the solution that a scheme holds. It is the same on any number of
/// ranks.
class Plan
{
public:
  struct Occasion
  {
    double time;
    double dt; ///< of the next step on this mesh

    /// Counts the refinements of the initial state. They merge no cells.
    std::optional<unsigned> initial_pass;
  };

  /// Collective. All must outlive it.
  Plan(const Options &options, const Problem &problem, const Grid &grid, Scheme &scheme,
       const Occasion &occasion);

  std::vector<Change> changes;
  std::map<CellIndex, std::optional<Record>> parents; ///< by their first children

  // For all ranks.
  double n_cells = 0;
  bool changes_anything = false;
  bool is_capped = false; ///< whether it has fewer cells than it should
  double lifetime = 0;    ///< for so long, no feature can leave its fine cells

private:
  void find_spots(const Problem &problem, const Gauge &gauge, unsigned level);
  double find_lifetime(double dt) const;
  std::vector<int> wanted_levels(double threshold, unsigned finest);

  /// Balances them, and keeps those cells whose parents would not be physical.
  void settle(std::vector<int> levels);

  const Options &options_;
  const Grid &grid_;
  Scheme &scheme_;
  bool may_merge_;
  Vicinity vicinity_;
  std::vector<Feature> features_;
  std::vector<bool> is_kept_fine_;
};
} // namespace wavefan::adaptivity
