#pragma once

#include <wavefan/pnpm/diffusion/face_diffusion.h>
#include <wavefan/pnpm/faces/scalar_stocks.h>
#include <wavefan/pnpm/faces/side_table.h>
#include <wavefan/pnpm/faces/traces.h>
#include <wavefan/pnpm/reconstruction/shock_cells.h>
#include <wavefan/scheme/statistics.h>
#include <wavefan/scheme/terms.h>
#include <wavefan/scheme/troubled_cells.h>

namespace wavefan::pnpm
{
/// Turns the traces of q_h on the two sides of each face into what flows through it.
///
/// A batch of faces is solved once all its cells have put their traces. Each side's slot then gets
/// the inflow: for each variable at each point, the numerical flux into the cell as a mean over the
/// step, less half of the face's non-conservative product, times the face's area. Finite volumes
/// keep only its mean over the points. With the sub-cell limiter a slot also has each variable's
/// largest jump at the first flux time. A split face is solved on its parts, and then gets the
/// projection of their inflow.
///
/// A face belongs to the faster cluster of its two cells, and is solved in each step of that.
class Faces
{
public:
  /// What the faces need to know of a step.
  struct Step
  {
    const Beat &beat;
    const CellTable &means;
    // Each of these may be none.
    const ShockCells *shocks;
    ScalarStocks *stocks;
    const TroubledCells *fallen =
        nullptr; ///< the faces of those at first order take the positive flux
  };

  /// Collective. The cells and the terms must outlive it.
  Faces(const Discretisation &cells, Terms &terms, const BatchOrder &order);

  /// What cells put on their faces: q_h at each flux time, and the mean DiffusiveTraces.
  enum class Trace
  {
    state,
    diffusion
  };

  void put_traces(Trace kind, Span span, const LaneIndices &cells, unsigned face,
                  ConstPackBatch traces);

  /// Lanes in which the face is not split are left out.
  void put_traces(Trace kind, Span span, const LaneIndices &cells, unsigned face, unsigned part,
                  ConstPackBatch traces);

  /// Once in a beat, before all else. A cluster that is halfway keeps the inflow of its rim so far.
  void begin(const Beat &beat);

  /// Before the turns of a cluster, in the BatchOrder.
  void prepare(Cluster k, const Beat &beat);

  /// After a batch of cells has put its traces, in its turn.
  void solve_after(std::size_t turn, const Step &step);

  // Collective. After the outer batches of a cluster, and after its last.
  void send_traces(Cluster k);
  void solve_the_rest(Cluster k, const Step &step);

  /// Reads the inflow, times a factor.
  void get_inflow(const CellBatch &batch, const unsigned face, const Pack &factor,
                  const PackBatch inflow) const
  {
    slots_.read(slots_of(batch.cells, face), batch.cluster == halfway_, factor, inflow.all());
  }
  void prefetch_inflow(const LaneIndices &cells) const;

  /// The same for the lifts of FaceDiffusion.
  void get_lifts(const CellBatch &batch, const unsigned face, const Pack &factor,
                 const PackBatch lifts) const
  {
    diffusion_->lifts().read(slots_of(batch.cells, face), batch.cluster == halfway_, factor,
                             lifts.all());
  }

  /// The largest jump of each variable at any face of the cells.
  void get_jumps(const CellBatch &batch, std::span<Pack> jumps) const;

  /// Gives the faces of the chosen cells the positive flux between the two cell means, as far as
  /// they start in the beat.
  void redo_at_first_order(const Step &step, const std::function<bool(CellIndex)> &chosen);

  /// For a caller that solves a face again. After a part, it must join them.
  Batch inflow(const CellSide &side);
  ConstBatch inflow_in_first_half(const CellSide &side) const;
  const Quadrature &inflow_rule() const { return inflow_rule_; }
  std::span<double> jumps(const CellSide &side);
  void drop_lift(const CellSide &side);
  void join_parts(CellIndex cell, std::uint8_t face);

  /// What has left through the boundary, in the steps that end with a beat.
  Outflow outflow(const Beat &beat) const;

  /// Finds the steps that the waves of prescribed states allow, where and when the steps end that
  /// start in a beat. Throws InputError if a state is not physical.
  void assess_boundaries(const Beat &beat);

  /// Calls take(batch, steps) with the last that were found, for the faces with such a state.
  void
  for_each_boundary_step(const std::function<void(const FaceBatch &, const Pack &)> &take) const;
  Pack boundary_step() const;

private:
  LaneIndices slots_of(const LaneIndices &cells, const unsigned face) const
  {
    LaneIndices slots;
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      slots[lane] = cells[lane] * grid_.faces_per_cell() + face;
    return slots;
  }
  void join_split_faces(Cluster k);

  Traces &traces_of(const Trace kind)
  {
    return kind == Trace::state ? traces_ : diffusion_->traces;
  }

  /// Adds the projection of the values on a part to those on the whole face.
  void add_part(unsigned part, ConstBatch on_part, Batch whole) const;

  void solve_batch(const FaceBatch &batch, const Step &step);

  /// From `left_` and, inside the mesh, `right_`, to `slot_`.
  void find_inflow(const FaceBatch &batch, const Step &step, Solver solver, const Pack &shock);
  void average_over_step(const FaceBatch &batch, ConstPackBatch fluxes,
                         std::span<Pack> inflows) const;
  void put_inflow(const FaceBatch &batch, const LaneIndices &left, const LaneIndices &right);

  void spread_means(const CellTable &means, const LaneIndices &cells, PackBatch states) const;
  void spread_normals(const FaceBatch &batch);
  void spread_xt(const FaceBatch &batch, double time, double dt);

  const Discretisation &cells_;
  const Grid &grid_;
  Terms &terms_;
  const Quadrature &rule_;
  const Quadrature &inflow_rule_;
  const Quadrature &times_;
  std::size_t n_variables_;
  std::size_t n_inflows_, n_jumps_; ///< in a slot
  double stability_limit_;
  bool damps_vortices_;

  FaceBatches faces_;
  std::vector<const FaceBatch *> at_boundary_;
  Packs boundary_steps_;                           ///< of each of those
  std::vector<std::vector<CellSide>> split_faces_; ///< by the fastest cluster of their parts
  std::vector<Matrix<double>> from_parts_;
  std::optional<Cluster> halfway_;

  /// For each orientation, where each entry of the right side's slot is among the left side's.
  std::vector<std::vector<unsigned>> as_seen_from_left_;

  // For one batch of faces: at their points, for each flux time in turn.
  PackBuffer left_, right_, left_means_; ///< conserved; at the boundary `right_` is the outer state
  PackBuffer normals_, xt_, shock_, fluxes_; ///< see FaceOperator
  Packs slot_;                               ///< for the right side of that batch
  PackBuffer products_; ///< see FaceOperator; it has no components in a conservative system
  Packs losses_;        ///< those, laid out as the inflow

  Traces traces_;
  SideTable slots_; ///< of each side: the inflow, and then the jumps
  std::optional<FaceDiffusion> diffusion_;
};
} // namespace wavefan::pnpm
