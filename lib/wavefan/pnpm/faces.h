#pragma once

#include <wavefan/pnpm/shock_cells.h>
#include <wavefan/pnpm/traces.h>
#include <wavefan/problem/outflow.h>
#include <wavefan/problem/shock_cure.h>

#include <functional>

namespace wavefan::pnpm
{
/// Turns the predicted states on the two sides of each face into what flows through it.
///
/// A face is solved as soon as both its cells have put their traces, indexed
/// [variable][time][point]. Each side's slot then gets the inflow, indexed [variable][point]: the
/// flux into the cell, times the step and the area. Finite volumes keep only its mean over the
/// points. For the sub-cell limiter, the largest jump of each variable follows. A split face is
/// solved on its parts, and then gets the projection of their inflow.
class Faces
{
public:
  /// What the faces need to know of a step. The faces of `shocks`, if there are any, take a share
  /// of the positive flux.
  struct Step
  {
    double time, dt;
    const Records &means;
    const ShockCells *shocks;
  };

  /// Collective.
  Faces(const Grid &grid, const Problem &problem, Options options,
        const std::vector<CellBatch> &batches, const Itinerary &itinerary);

  const Quadrature &times() const { return *times_; }

  std::size_t n_trace_points() const { return n_points_ * times_->size(); }

  void put_traces(const LaneIndices &cells, unsigned face, const Pack *traces);

  /// Lanes in which the face is not split are left out.
  void put_traces(const LaneIndices &cells, unsigned face, unsigned part, const Pack *traces);

  /// Reads the inflow, times a factor.
  void get_inflow(const LaneIndices &cells, unsigned face, const Pack &factor, Pack *inflow) const;

  void prefetch_inflow(const LaneIndices &cells) const;

  /// The largest jump of each variable at any face of the cells.
  void get_jumps(const CellBatch &batch, Pack *jumps) const;

  /// For a caller that solves a face again. After a part, it must join them.
  Batch inflow(const CellSide &side);
  void replace_jumps(const CellSide &side, std::span<const double> jumps);
  void join_parts(CellIndex cell, std::uint8_t face);

  /// After a batch of cells has put its traces, in its turn of the itinerary.
  void solve_after(std::size_t turn, const Step &step);

  /// Collective. After the last turn.
  void solve_the_rest(const Step &step);

  /// Gives each face of the chosen cells the positive flux between the two cell means.
  void redo_at_first_order(const Step &step, const std::function<bool(CellIndex)> &chosen);

  /// What one face has brought its cell in this step.
  double total_inflow(CellIndex cell, unsigned face, std::size_t variable) const;

  /// What has left through the boundary in this step.
  Outflow outflow() const;

  /// The time in which the fastest wave of a prescribed boundary state crosses its cell.
  /// Throws InputError if such a state is not physical.
  double boundary_crossing_time(double time);

private:
  double inflow_of_slot(std::size_t slot, std::size_t variable) const;
  LaneIndices slots_of(const LaneIndices &cells, unsigned face) const;
  void solve_batch(const FaceBatch &batch, const Step &step);
  void spread_means(const Records &means, const LaneIndices &cells, Packs &states) const;
  void spread_normals(const FaceBatch &batch);
  void spread_events(const FaceBatch &batch, double time, double dt);

  Batch all(Packs &packs) const;
  void cure_shocks(const Pack &shares);

  /// From left_ and, inside the mesh, right_: the inflow of the right side and the jumps, in flux_.
  void find_inflow(const FaceBatch &batch, const NumericalFlux &flux, const Step &step,
                   const Pack &shock);
  void integrate_over_step(const FaceBatch &batch, double dt);
  void find_jumps();
  void put_inflow(const FaceBatch &batch, const LaneIndices &left, const LaneIndices &right);

  const Grid &grid_;
  const Problem *problem_;
  const Quadrature *rule_;
  const Quadrature *inflow_rule_;
  const Quadrature *times_;
  std::size_t n_variables_;
  std::size_t n_points_;
  std::size_t n_traces_, n_inflows_, n_jumps_; ///< in a slot

  FaceBatches faces_;
  std::vector<const FaceBatch *> at_boundary_;
  std::vector<CellSide> split_faces_;
  std::vector<Matrix<double>> from_parts_;
  std::size_t end_of_outer_;
  Traces traces_;
  Records slots_;
  ShockCure cure_;

  /// For each orientation, where each entry of the right side's slot is among the left side's.
  std::vector<std::vector<unsigned>> as_seen_from_left_;

  Packs left_, right_, means_, normals_, events_, shares_, flux_;
};
} // namespace wavefan::pnpm
