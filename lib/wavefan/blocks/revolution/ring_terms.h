#pragma once

#include <wavefan/blocks/fluxes.h>
#include <wavefan/scheme/cell_terms.h>

namespace wavefan::blocks
{
/// The terms in 1 / r of a revolved patch; see revolution.h. The mean of div F over a ring is
///   (r+ F+ - r- F-) / (r h) + d<F_theta>/dtheta / r
/// beside the differences along x, where the brackets are the mean over the cross-section.
class RingTerms
{
public:
  /// Both must outlive it.
  RingTerms(const Patch &patch, CellTerms &terms);

  /// <F_theta> of each zone, as a mean over the step.
  Fields azimuthal;

  /// Sets it from primitive states: everywhere, or where a field has some value.
  void take(const ConstBatch W, const Run run) { terms_.azimuthal_fluxes(W, azimuthal.batch(run)); }
  void take(ConstBatch W, Run run, ConstField chosen, double value);

  /// Up to second order: takes that of the radial momentum from the stresses on the faces, so that
  /// the angular momentum is conserved. A ring has its swirl times the lever <r^2> / <r>.
  void take_torque(const Fluxes &fluxes, const Box &box);

  /// Adds dt times these terms to a box of zones that have been advanced as planar ones.
  void advance(const Fluxes &fluxes, const Box &box, double dt, Fields &U) const
  {
    advance(fluxes, azimuthal, box, dt, U);
  }
  void advance(const Fluxes &fluxes, const Fields &F_theta, const Box &box, double dt,
               Fields &U) const;

  /// Sets `later` to what the terms alone make of the values U at the centroids, in a time dt. F
  /// has their fluxes along the three directions.
  void advance_centroids(ConstBatch U, ConstBatch F, Run run, double dt, Batch later) const;

  /// Room for the primitive states of a run.
  Batch states(const Run run) { return W_.batch({0, run.size}); }

  /// The same for the patch's means, as primitive states. They hold until the next call.
  ConstBatch later_means(const Equations &equations, Run run, double dt);

private:
  const Patch &patch_;
  CellTerms &terms_;
  Fields F_, U_, W_, verdicts_; // for one run
};
} // namespace wavefan::blocks
