#pragma once

#include <wavefan/adaptivity/plan.h>

namespace wavefan::adaptivity
{
/// The mesh is adapted again after so many steps, or before one that would mostly lie past this
/// time.
struct Due
{
  std::size_t steps = 0;
  double time = 0;
};

/// Fits a grid to the solution on it, and replaces the scheme by one for the new grid.
class Adaptation
{
public:
  /// What it needs of the method. All is collective, and may throw InputError on all ranks.
  struct Builder
  {
    double cfl;
    std::function<void(double n_cells)> check_size;
    std::function<std::unique_ptr<Scheme>(Legacy)> make_scheme;
  };

  /// The references must outlive it.
  Adaptation(const Options &options, const Problem &problem, Grid &grid, Builder builder)
      : options_(options), problem_(problem), grid_(grid), builder_(std::move(builder))
  {}

  // Both are collective, and say when the next adaptation is due. If making a scheme throws, there
  // is none left.

  /// Refines until the mesh suits the initial state, which is evaluated afresh on each mesh.
  Due refine_initial_state(std::unique_ptr<Scheme> &scheme);

  /// Changes each cell by one level at most, and conserves the solution.
  Due adapt(std::unique_ptr<Scheme> &scheme, std::size_t steps, double time);

  bool is_due(const Due &due, const Scheme &scheme, const std::size_t steps,
              const double time) const
  {
    return options_.levels > 0 && (steps >= due.steps || time + 0.5 * next_step(scheme) > due.time);
  }

  /// Whether adapt() has had to give up cells for their number.
  bool has_met_cap() const { return has_met_cap_; }

private:
  double next_step(const Scheme &scheme) const
  {
    return builder_.cfl * scheme.ladder().stable_step();
  }

  Leaves leaves_after(const Plan &plan, const Scheme &scheme) const;
  SavedState transfer(Plan &plan, Scheme &scheme, const Leaves &leaves, double time) const;
  void rebuild(std::unique_ptr<Scheme> &scheme, const std::vector<Change> &changes,
               const Leaves &leaves, const SavedState *state);

  const Options &options_;
  const Problem &problem_;
  Grid &grid_;
  Builder builder_;
  bool has_met_cap_ = false;
};
} // namespace wavefan::adaptivity
