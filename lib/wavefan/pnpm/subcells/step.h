#pragma once

#include <wavefan/pnpm/cell_kernel.h>
#include <wavefan/pnpm/subcells/rim_faces.h>
#include <wavefan/pnpm/subcells/scheme.h>
#include <wavefan/pnpm/subcells/states.h>
#include <wavefan/pnpm/subcells/transfer.h>
#include <wavefan/problem/ladder.h>

namespace wavefan::pnpm
{
/// All that the sub-cells of one shape need.
struct SubcellTools
{
  SubcellTools(Shape shape, const Problem &problem, Degrees degrees, unsigned per_edge);

  SubcellLayout layout;
  SubcellScheme scheme;
  Transfer transfer;
};

/// The old solution of the scheme of high order, a batch at a time.
class OldSolution
{
public:
  virtual const double *mean(CellIndex cell) const = 0;

  /// Of the stored polynomials, at the element's points.
  virtual const Pack *values(std::size_t batch) = 0;

  /// As the predictor gives them, indexed [face][variable][time][point].
  virtual const Pack *traces(std::size_t batch, double dt) = 0;

  /// The cells' own steps, as multiples of the one that all faces take.
  virtual Pack pace(std::size_t batch) const = 0;

protected:
  ~OldSolution() = default;
};

/// Redoes a step on the sub-cells of troubled cells, in rounds as more of them are found.
///
/// A sound neighbour shows them the sub-cell means of its polynomial and its predicted traces, and
/// takes their fluxes in place of its own. So the step stays conservative.
class SubcellStep
{
public:
  using States = std::unordered_map<CellIndex, SubcellStates>;

  /// Collective. All must outlive it.
  SubcellStep(const Grid &grid, const Problem &problem, const std::vector<CellBatch> &batches,
              Degrees degrees, unsigned per_edge, OldSolution &old, Faces &faces);

  SubcellTools &tools(const Shape shape) { return tools_.at(shape); }

  /// Of the cells that were on sub-cells at the end of the last step, and that are in this one.
  States kept, next;

  /// Forgets the last attempt. A magnetic system's psi will fall by this factor.
  void begin(double psi_decay);

  /// Collective. For the cells that have fallen since the last round. Returns the batches whose
  /// inflow has changed, with repetitions.
  std::vector<std::size_t> redo(const Ladder &ladder, double time, double dt);

  void repair(CellIndex cell, Ladder &ladder);

private:
  /// Of a troubled cell or a neighbour of one.
  struct Work
  {
    SubcellStates old;
    std::vector<double> rim;
    std::vector<double> inflow;  ///< through each side
    std::vector<double> partial; ///< after the inner fluxes, and then the volumes
  };

  std::optional<Rim> rim_of(CellIndex cell);
  void enter(std::size_t batch, const std::vector<CellIndex> &cells, const Ladder &ladder,
             double dt);
  SubcellStates project(CellIndex cell, bool is_affine, const Pack *on_subcells);
  void show_traces(std::size_t batch, const std::vector<CellIndex> &cells, double dt);
  void advance_inside(CellIndex cell, bool at_first_order, double time, double dt);
  void take_inflow(const CellSide &side, ConstBatch inflow, bool is_troubled);
  Batch inflow_through(const CellSide &side, Work &work);
  void complete(CellIndex cell);
  double pace(const CellIndex cell) const
  {
    return old_.pace(places_[cell] / n_lanes)[places_[cell] % n_lanes];
  }

  const Grid &grid_;
  const Equations &equations_;
  const std::vector<CellBatch> &batches_;
  OldSolution &old_;
  Faces &faces_;
  std::size_t n_variables_;
  std::map<Shape, SubcellTools> tools_;
  RimFaces rims_;
  Transfer on_face_;
  Matrix<double> to_face_points_;     ///< a row for each sub-face
  std::vector<std::uint32_t> places_; ///< of each cell: its batch times n_lanes, plus its lane

  std::unordered_map<CellIndex, Work> work_;
  std::vector<Rung> done_; ///< the rung at which each known cell was last advanced
  double psi_decay_ = 1;
};
} // namespace wavefan::pnpm
