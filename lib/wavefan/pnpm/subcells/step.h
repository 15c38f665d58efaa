#pragma once

#include <wavefan/pnpm/spatial_operator.h>
#include <wavefan/pnpm/subcells/muscl_hancock.h>
#include <wavefan/pnpm/subcells/outer_faces.h>
#include <wavefan/pnpm/subcells/seam.h>
#include <wavefan/pnpm/subcells/transfer.h>
#include <wavefan/scheme/troubled_cells.h>

namespace wavefan::pnpm
{
/// All that the sub-cells of one shape need.
struct SubcellTools
{
  SubcellTools(const Shape shape, Terms &terms, const Degrees degrees, const unsigned per_edge)
      : layout(shape, per_edge), scheme(layout, terms),
        transfer(shape, degree_for_products(degrees.M, terms.cells.is_revolved()), degrees.N,
                 per_edge)
  {}

  SubcellLayout layout;
  MusclHancock scheme;
  Transfer transfer;
};

/// Redoes a step on the sub-cells of troubled cells, in rounds as more of them are found.
///
/// A sound neighbour shows them the sub-cell means of its polynomial and its predicted traces, and
/// takes their fluxes in place of its own. So the step stays conservative.
///
/// In a cycle, a cell shows the same layer in both halves of its step. One that fails only with
/// the second half keeps the fluxes that its neighbours have already used.
class SubcellStep
{
public:
  /// Collective. It goes from `old` to the sub-cells of `candidate`. All must outlive it.
  SubcellStep(const Discretisation &cells, Terms &terms, SpatialOperator &spatial, const State &old,
              State &candidate, unsigned per_edge);

  SubcellTools &tools(const Shape shape) { return tools_.at(shape); }

  /// Forgets the last attempt of the cells that start. A magnetic system's psi will fall by a
  /// factor for each cluster.
  void begin(const TimeStep &step, std::span<const double> psi_decays);

  /// Collective. For the cells that have fallen since the last round. Returns the batches whose
  /// inflow has changed, with repetitions.
  std::vector<std::size_t> redo(const TroubledCells &troubled);

  void repair(const TroubledCells &troubled, Statistics &statistics);

private:
  /// Of a troubled cell or a neighbour of one.
  struct Work
  {
    SubcellStates old;
    Buffer layer; ///< see OuterLayer
    Buffer trace; ///< of a sound cell with products: the mean over the step, on each face in turn

    // Of a troubled cell alone.
    Buffer inflow;           ///< flux times area, at the sub-faces of each side in turn
    Buffer first_inflow;     ///< the same in the first half of the step, once that has passed
    Buffer with_inner_terms; ///< the states after the inner fluxes and the sources
    std::vector<double> volumes;
    bool relaxes_last = false; ///< see CellTerms::are_stiff
  };

  void begin_work(const CellBatch &batch, const std::vector<CellIndex> &cells,
                  const TroubledCells &troubled);
  SubcellStates project(CellIndex cell, ConstPackBatch on_subcells);
  void show_traces(const CellBatch &batch, const std::vector<CellIndex> &cells);
  void show_diffusion(const CellBatch &batch, const std::vector<CellIndex> &cells);

  void advance_inside(CellIndex cell, bool at_first_order);
  void take_inflow(const CellSide &side, ConstBatch inflow, bool is_troubled);
  Batch part_for(const CellSide &side, const Batch &inflow) const;

  /// For a cell that falls halfway: both inflows, from those of its polynomial.
  void inherit_inflow(CellIndex cell);

  /// The owned cells that have to do with faces that are solved anew.
  std::set<CellIndex> find_touched(const TroubledCells &troubled) const;
  bool is_solved_anew(CellIndex cell, CellIndex other, const TroubledCells &troubled) const;
  bool starts(const CellIndex cell) const { return step_.starts(grid_.cluster(cell)); }
  void add_inflow(CellIndex cell);

  const CellBatch &batch_of(const CellIndex cell) const
  {
    return cells_.batches[places_[cell] / n_lanes];
  }
  OuterLayer layer_of(const CellIndex cell) const { return {work_.at(cell).layer, n_variables_}; }
  std::size_t lane_of(const CellIndex cell) const { return places_[cell] % n_lanes; }
  double dt_in(const CellIndex cell) const { return step_.dt_in(batch_of(cell))[lane_of(cell)]; }

  const Discretisation &cells_;
  const Grid &grid_;
  const Terms &terms_;
  const Equations &equations_;
  SpatialOperator &spatial_;
  const State &old_;
  State &candidate_;
  std::size_t n_variables_;
  std::map<Shape, SubcellTools> tools_;
  OuterFaces outer_faces_;
  Transfer on_face_;
  Matrix<double> to_face_points_, from_face_points_; // a row for each sub-face
  std::optional<Seam> seam_;
  std::vector<std::uint32_t> places_; ///< of each cell: its batch times n_lanes, plus its lane

  // For one attempt.
  TimeStep step_;
  std::span<const double> psi_decays_;
  bool is_first_round_ = true;
  BatchState old_batch_;
  std::unordered_map<CellIndex, Work> work_;
  std::vector<Fallback> done_; ///< with which each known cell was last advanced
};
} // namespace wavefan::pnpm
