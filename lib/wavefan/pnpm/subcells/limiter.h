#pragma once

#include <wavefan/pnpm/subcells/detector.h>
#include <wavefan/pnpm/subcells/step.h>

namespace wavefan::pnpm
{
/// The a-posteriori sub-cell limiter of Dumbser, Zanotti, Loubere & Diot (2014), for N > 0.
///
/// It judges the candidate of each cell, and those that fail take the step again on sub-cells. Such
/// a cell keeps its sub-cell means, and stores the polynomial that is nearest to them. From that it
/// tries the next step at high order again, unless the polynomial is far off.
///
/// Three functions take the candidate u of one batch, overwrite it in the cells that are on
/// sub-cells, and return the time step that those allow.
class SubcellLimiter
{
public:
  /// Collective. All must outlive it.
  SubcellLimiter(const Discretisation &cells, Terms &terms, SpatialOperator &spatial, State &old,
                 State &candidate);

  const SubMesh &mesh(const Shape shape) { return subcells_.tools(shape).layout.mesh; }
  std::optional<double> &size_of_scalar() { return detector_.size_of_scalar; }

  /// Puts cells on sub-cells in which the initial state jumps, or has an unphysical polynomial. u
  /// is the projection of the `values`.
  Pack start(BatchState &u, ConstPackBatch values);

  /// In its place, from the rest of each lane's record. That of a run without the limiter is empty.
  Pack resume(BatchState &u, std::span<RecordReader> records);

  /// Fits u to the sub-cells that redo() has advanced, sets their `stay`, and lists what fails.
  Pack adopt_and_judge(BatchState &u, TroubledCells &troubled);

  // See SubcellStep.
  void begin(const TimeStep &step, const std::span<const double> psi_decays)
  {
    subcells_.begin(step, psi_decays);
  }
  std::vector<std::size_t> redo(const TroubledCells &troubled) { return subcells_.redo(troubled); }
  void repair(const TroubledCells &troubled, Statistics &statistics)
  {
    subcells_.repair(troubled, statistics);
  }

  /// Collective. The candidate has become the old state.
  void accept() { detector_.accept(); }

  /// For each child of a cell on sub-cells. Each sub-cell inherits its parent's state.
  std::vector<SubcellStates> split(CellIndex cell);

private:
  Mask<Pack> lanes_with_subcells(const CellBatch &batch) const;

  /// By the extremes of some cells. Shores and dry land stay on sub-cells.
  Mask<Pack> has_shore(const Packs &extremes) const;

  SubcellStates with_level_banks(SubcellStates states, const Geometry &cell);

  /// The states that a curved cell's sub-cells hand on to those of its children.
  Buffer fitted_to_children(CellIndex cell);

  /// Lists the sub-cell states of these lanes, and their extremes.
  void find_states(const CellBatch &batch, const Mask<Pack> &lanes);

  /// Replaces the polynomial and the mean in the lanes of cells with sub-cells.
  void adopt_subcells(BatchState &u, const Mask<Pack> &lanes);

  /// Widens the sub-cells' extremes by those of a polynomial that fits them well, in cells at the
  /// boundary. It comes after adopt_subcells() and examine().
  void extend_to_boundary(BatchState &u, const Mask<Pack> &limited);

  /// Finds the detector's extremes: on sub-cells and vertices in the lanes `closely`, and else at
  /// the element's points. Returns where u is physical at those points.
  Mask<Pack> examine(BatchState &u, const Mask<Pack> &closely);

  /// Stores the extremes, those of the sub-cells in some lanes, and returns the sub-cells' step.
  Pack conclude(const CellBatch &batch, const Mask<Pack> &lanes);

  /// One value of each lane's sub-cell states; 0 in lanes that have none.
  template <typename Value>
  Pack in_lanes(const Value &value) const
  {
    return Pack([&](const auto lane) { return states_[lane] ? value(*states_[lane]) : 0.; });
  }

  const Grid &grid_;
  Terms &terms_;
  const Faces &faces_;
  const State &old_;
  State &candidate_;
  Components variables_;
  unsigned per_edge_;
  SubcellStep subcells_;
  Detector detector_;

  // For one batch.
  std::array<SubcellStates *, n_lanes> states_{};
  PackBuffer on_subcells_; ///< those states
  BatchState fit_;         ///< the polynomial that is nearest to them
  Packs subcell_extremes_;

  bool levels_banks_;
};
} // namespace wavefan::pnpm
