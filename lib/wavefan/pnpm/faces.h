#pragma once

#include <wavefan/pnpm/face_batch.h>
#include <wavefan/problem/problem.h>

#include <functional>

namespace wavefan::pnpm
{
/// Turns the predicted states on the two sides of each face into what flows through it.
///
/// A slot first holds its side's traces, indexed [variable][time][point]. solve() replaces them
/// by the inflow, indexed [variable][point]: the flux into the cell, times the step and the area.
class Faces
{
public:
  /// Collective.
  Faces(const Grid &grid, const Problem &problem, const Quadrature &rule, const Quadrature &times);

  std::size_t n_trace_points() const { return n_points_ * times_->size(); }

  void put_traces(const LaneIndices &cells, unsigned face, const Pack *traces);

  /// Reads the inflow, times a factor.
  void get_inflow(const LaneIndices &cells, unsigned face, const Pack &factor, Pack *inflow) const;

  /// Collective.
  void solve(double time, double dt, const Records &means);

  /// Gives each face of the chosen cells the positive flux between the two cell means.
  void redo_at_first_order(double time, double dt, const Records &means,
                           const std::function<bool(CellIndex)> &chosen);

  /// What one face has brought its cell in this step.
  double total_inflow(CellIndex cell, unsigned face, std::size_t variable) const;

  /// Adds what has left through the boundary in this step.
  void add_outflow(std::span<double> totals);

  /// The time in which the fastest wave of a prescribed boundary state crosses its cell.
  /// Throws InputError if such a state is not physical.
  double boundary_crossing_time(double time);

private:
  double inflow_of_slot(std::size_t slot, std::size_t variable) const;
  LaneIndices slots_of(const LaneIndices &cells, unsigned face) const;
  void solve_batch(const FaceBatch &batch, double time, double dt, const Records &means);
  void spread_means(const Records &means, const LaneIndices &cells, Packs &states) const;
  void spread_normals(const FaceBatch &batch);
  void spread_events(const FaceBatch &batch, double time, double dt);

  /// From left_ and, inside the mesh, right_: the inflow of the right side, in flux_.
  void find_inflow(const FaceBatch &batch, const NumericalFlux &flux, double time, double dt,
                   const Records &means);
  void put_inflow(const FaceBatch &batch, const LaneIndices &left, const LaneIndices &right);

  const Problem *problem_;
  const Quadrature *rule_;
  const Quadrature *times_;
  std::size_t n_variables_;
  std::size_t n_points_;

  FaceBatches faces_;
  std::vector<const FaceBatch *> at_boundary_;
  std::uint32_t spare_slot_;
  Records slots_;
  Exchange exchange_;

  /// For each orientation, where each entry of the right side's slot is among the left side's.
  std::vector<std::vector<unsigned>> as_seen_from_left_;

  Packs left_, right_, means_, normals_, events_, flux_;
};
} // namespace wavefan::pnpm
