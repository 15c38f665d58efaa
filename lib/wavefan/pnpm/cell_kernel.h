#pragma once

#include <wavefan/pnpm/diffusion/diffusion_kernel.h>
#include <wavefan/pnpm/faces/faces.h>
#include <wavefan/pnpm/faces/mortars.h>
#include <wavefan/pnpm/predictor.h>

namespace wavefan::pnpm
{
/// The lanes in which all of some conserved states are physical.
Mask<Pack> are_physical(const Equations &equations, ConstPackBatch states);

/// The work of the spatial operator inside one batch of cells of one shape, and the memory for it.
/// Its functions are called in the order in which they stand.
class CellKernel
{
public:
  /// All must outlive it.
  CellKernel(const Discretisation &cells, const Space &space, Terms &terms);

  /// The coefficients of w_h, which the caller sets.
  std::span<Pack> w() { return w_; }

  /// The first of them, which are those of u_h.
  std::span<Pack> u() { return w().first(space_.size()); }

  ConstPackBatch values_of_w(const CellBatch &batch) { return space_.values(batch, w_, values_); }

  /// Finds q_h from w_h, and its traces. Those of a finite volume become its mean if it is to be
  /// flat, and with the limiter if one is not physical; these lanes are returned.
  Mask<Pack> predict(const CellBatch &batch, const TimeStep &step, Mask<Pack> is_flat);

  /// Of q_h on a face: for each variable, the face's points at each flux time in turn.
  PackBatch traces(const unsigned face) const
  {
    return traces_.slice(face * cells_.variables.n, cells_.variables);
  }

  /// See DiffusionKernel.
  ConstPackBatch diffusive_traces() const { return diffusion_.value().traces(); }

  void put_traces(const CellBatch &batch, Faces &faces, Span span = Span::whole);

  // These add terms of R, see SpatialOperator, to some coefficients: each times a factor.

  /// The fluxes, the products and the sources of q_h inside the cell.
  void add_volume_term(const CellBatch &batch, const TimeStep &step, const Pack &factor,
                       std::span<Pack> sum);

  /// In its place, for a finite volume of first order: the sources of its mean alone.
  void add_sources_of_mean(const CellBatch &batch, const TimeStep &step, ConstPackBatch mean,
                           std::span<Pack> sum);

  /// The same for the flux of that mean along the azimuth, in some lanes of revolved cells.
  void add_curvature_of_mean(const CellBatch &batch, const Pack &factor, const Mask<Pack> &lanes,
                             ConstPackBatch mean, std::span<Pack> sum);

  /// Gives the sides that face a faster cluster their traces in each half of the step.
  void put_halves(const CellBatch &batch, const TimeStep &step, const Mask<Pack> &is_flat,
                  Faces &faces);

  /// The values of q_h - w_h at the predictor's even times; see Predictor.
  ConstPackBatch changes_in_time(const CellBatch &batch, const TimeStep &step);

  /// The numerical fluxes, once all faces are solved. It needs none of the above.
  void add_face_term(const CellBatch &batch, const Faces &faces, const Pack &factor,
                     std::span<Pack> sum);

private:
  /// From the values of q_h at the flux times.
  Mask<Pack> find_traces(const CellBatch &batch, ConstPackBatch q, Mask<Pack> is_flat);

  /// Calls visit(face, part, its traces) for the mortars of the faces that are split in any lane.
  template <typename Visit>
  void for_each_mortar(const CellBatch &batch, const Visit &visit) const;

  /// Adds the polynomial that is nearest to `sources_`.
  void add_projected_sources(const CellBatch &batch, std::span<Pack> sum);

  const Discretisation &cells_;
  const Space &space_;
  const Element &element_;
  Terms &terms_;
  Predictor predictor_;
  MortarTraces mortars_;
  std::optional<DiffusionKernel> diffusion_;

  Packs w_;
  PackBuffer values_;          ///< of w_h at the element's points
  ConstPackBatch w_at_points_; ///< those, or w_ if that is nodal
  PackBuffer xt_;              ///< of those points, if the sources need them
  PackBuffer traces_;          ///< of each face in turn
  PackBuffer mortar_traces_;   ///< of each part of each face in turn
  PackBuffer sources_;         ///< their mean over the step at the points, times the factor
  Packs projected_sources_;
  PackBuffer inflow_;   ///< through one face, times the factor over the volume; see Faces
  PackBuffer residual_; ///< see Element
};
} // namespace wavefan::pnpm
