#pragma once

#include <wavefan/adaptivity/plan.h>
#include <wavefan/scheme/cycle.h>

namespace wavefan::adaptivity
{
/// The next is due after so many steps, or before one that would mostly lie past this time.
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
    unsigned zones_per_edge;
    std::function<bool(double n_cells)> has_room_for;
    std::function<void(double n_cells)> check_size;
    std::function<std::unique_ptr<Scheme>(Inheritance)> make_scheme;
    LocalStepRules local_steps;
  };

  /// The references must outlive it.
  Adaptation(const Options &options, const Problem &problem, Grid &grid, Statistics &statistics,
             Builder builder)
      : options_(options), problem_(problem), grid_(grid), statistics_(statistics),
        builder_(std::move(builder))
  {}

  /// Collective, before a run. Throws InputError on all ranks if the mesh will outgrow the memory
  /// at once, and warns if Keep fine is never true.
  void check_ahead(std::optional<double> time_of_restart, double end_time) const;

  // Both are collective, and say when the next adaptation is due. If making a scheme throws, there
  // is none left.

  /// Refines until the mesh suits the initial state, which is evaluated afresh on each mesh.
  Due refine_initial_state(std::unique_ptr<Scheme> &scheme);

  /// Changes each cell by one level, or by as many as Keep fine needs, and conserves the solution.
  Due adapt(std::unique_ptr<Scheme> &scheme, std::size_t steps, double time);

  /// Collective. Changes the owned cells as a program asks, as far as balance allows.
  void follow_flags(std::unique_ptr<Scheme> &scheme, const std::vector<Change> &flags, double time);

  /// Collective. Splits the cells of a checkpoint that the forest has had to refine for its
  /// balance. Returns how many the mesh has gained.
  std::size_t catch_up_with_forest(std::unique_ptr<Scheme> &scheme, double time);

  /// Collective. Goes on from other records of the owned cells, on the same mesh.
  void replace_records(std::unique_ptr<Scheme> &scheme, std::vector<CellRecord> records,
                       double time);

  /// Collective. A cycle keeps the old solution and some states within a step, and a regrouping
  /// holds copies of all records.
  bool has_room_for_clusters() const { return builder_.has_room_for(3. * grid_.n_global()); }

  /// Collective. Goes on with other clusters, and shares them out anew if they are uneven.
  void regroup(std::unique_ptr<Scheme> &scheme, const std::vector<Cluster> &clusters, double time);

  bool is_due(const Due &due, const Scheme &scheme, const std::size_t steps,
              const double time) const
  {
    // A mesh often lasts for 1.5 steps exactly, and round-off must not decide on the second.
    constexpr double half = 0.4999;
    return options_.levels > 0 &&
           (steps >= due.steps || time + half * next_step(scheme) > due.time);
  }

  /// How often it has changed the forest.
  std::size_t n_changes() const { return n_changes_; }

  /// Whether adapt() has had to give up cells for their number.
  bool has_met_cap() const { return has_met_cap_; }

private:
  double next_step(const Scheme &scheme) const
  {
    return builder_.cfl * scheme.stepper().assessment.stable_step();
  }

  Region::Resolution finest() const { return {options_.levels, builder_.zones_per_edge}; }

  /// Counts the cells that Keep fine asks for at some time, and those on the initial state's jumps.
  void check_final_size(double time, bool is_initial) const;
  void warn_if_unsure(const Plan &plan) const;

  /// Changes the forest, and returns its leaves.
  const Leaves &carry_out(const Plan &plan, const Scheme &scheme);
  void move_to_new_mesh(std::unique_ptr<Scheme> &scheme, Plan &plan, double time);

  using Parents = std::map<CellIndex, std::optional<CellRecord>>;
  SavedState transfer(const std::vector<Change> &changes, Parents parents, Scheme &scheme,
                      const Leaves &leaves, double time) const;
  /// With paces, it groups the new cells.
  void rebuild(std::unique_ptr<Scheme> &scheme, const std::vector<Change> &changes,
               const Leaves &leaves, const SavedState *state,
               const std::vector<Pace> *paces = nullptr);

  /// Collective. What the new leaves will allow, by the cells that they come from.
  std::vector<Pace> inherited_paces(const std::vector<Change> &changes, const Scheme &scheme,
                                    const Leaves &leaves) const;

  const Options &options_;
  const Problem &problem_;
  Grid &grid_;
  Statistics &statistics_;
  Builder builder_;
  bool has_met_cap_ = false;
  std::size_t n_changes_ = 0;
};
} // namespace wavefan::adaptivity
