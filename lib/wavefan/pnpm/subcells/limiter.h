#pragma once

#include <wavefan/pnpm/subcells/detector.h>
#include <wavefan/pnpm/subcells/step.h>
#include <wavefan/problem/saved_state.h>

namespace wavefan::pnpm
{
/// The a-posteriori sub-cell limiter of Dumbser, Zanotti, Loubere & Diot (2014), for N > 0.
///
/// It judges the candidate of each cell, and the Ladder sends those that fail to sub-cells. Such a
/// cell keeps its sub-cell means, and stores the polynomial that is nearest to them. From that it
/// tries the next step at high order again, unless the polynomial is far off.
class SubcellLimiter
{
public:
  /// Collective. Deepens the grid's halo. All must outlive it.
  SubcellLimiter(Grid &grid, const Problem &problem, const std::vector<CellBatch> &batches,
                 Degrees degrees, OldSolution &old, Faces &faces, Ladder &ladder);

  const SubMesh &mesh(const Shape shape) { return step_.tools(shape).layout.mesh; }

  /// Of a cell that is on sub-cells after the last step.
  std::optional<ConstBatch> means(CellIndex cell) const;

  /// Puts cells on sub-cells in which the initial state jumps, or has an unphysical polynomial. The
  /// kernel has the projection of the `values`. Returns the stable step of the sub-cells.
  Pack start(const CellBatch &batch, CellKernel &kernel, const Packs &values);

  /// Appends to a cell's record.
  void save(CellIndex cell, std::vector<double> &record) const;
  std::vector<double> constants() const;

  /// For a child of a cell on sub-cells: its mean, and what save() would append. Each of its
  /// sub-cells has the state of the one that holds it.
  std::pair<std::vector<double>, Record> split(CellIndex cell, unsigned child);

  /// In place of start(), from the rest of each lane's record. That of a run without the limiter is
  /// empty.
  Pack resume(const CellBatch &batch, CellKernel &kernel, std::span<RecordReader> records);
  void set_constants(const std::vector<double> &constants);

  /// Before each attempt at a step.
  void begin(const double psi_decay) { step_.begin(psi_decay); }

  /// The cells that are known to need sub-cells, before any candidate is judged.
  std::vector<ZoneIndex> known_troubled() const;

  /// Collective. See SubcellStep.
  std::vector<std::size_t> redo(const double time, const double dt)
  {
    return step_.redo(ladder_, time, dt);
  }

  /// Gives the kernel the results of the cells on sub-cells, and reports those cells to the ladder
  /// that must fall further. Returns the stable step of the sub-cells.
  Pack judge(const CellBatch &batch, CellKernel &kernel);

  /// Whether any own cell will start the next step on sub-cells.
  bool expects_trouble() const;

  /// Collective. The step has succeeded.
  void accept();

private:
  Mask<Pack> lanes_with_subcells(const CellBatch &batch) const;

  /// Lists the sub-cell states of these lanes, and their extremes.
  void find_states(const CellBatch &batch, const Mask<Pack> &lanes);

  /// Replaces the kernel's solution and mean in the lanes of cells with sub-cells.
  void adopt_subcells(const CellBatch &batch, const Mask<Pack> &lanes, CellKernel &kernel);

  /// Widens the sub-cells' extremes by those of a polynomial that fits them well, in cells at the
  /// boundary. It comes after adopt_subcells() and examine().
  void extend_to_boundary(const CellBatch &batch, CellKernel &kernel, const Mask<Pack> &limited);

  /// Finds the detector's extremes for the kernel's solution: on sub-cells and vertices in the
  /// lanes `closely`, and else at the element's points. Returns where it is physical at those
  /// points.
  Mask<Pack> examine(const CellBatch &batch, CellKernel &kernel, const Mask<Pack> &closely);

  /// Records the extremes, those of the sub-cells in some lanes, and returns the sub-cells' step.
  Pack conclude(const CellBatch &batch, const Mask<Pack> &lanes);

  /// One value of each lane's sub-cell states; 0 in lanes that have none.
  template <typename Value>
  Pack in_lanes(const Value &value) const
  {
    return Pack([&](const auto lane) { return states_[lane] ? value(*states_[lane]) : 0.; });
  }

  const Grid &grid_;
  const Problem &problem_;
  const Faces &faces_;
  Ladder &ladder_;
  std::size_t n_variables_;
  unsigned per_edge_;
  SubcellStep step_;
  Detector detector_;

  // For one batch.
  std::array<SubcellStates *, n_lanes> states_{};
  Packs on_subcells_, fit_, mean_, subcell_extremes_;
};
} // namespace wavefan::pnpm
