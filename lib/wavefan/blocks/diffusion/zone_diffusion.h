#pragma once

#include <wavefan/blocks/diffusion/diffusive_boundaries.h>
#include <wavefan/blocks/revolution/ring_terms.h>
#include <wavefan/blocks/zone_sources.h>

namespace wavefan::blocks
{
/// What diffusion adds to a step of any scheme on a patch, to second order in space and time.
///
/// G is taken at the states in the middle of the step,
///   U + (dt / 2) (R + S - div F),   R = div G(U).
/// The scheme's own predictor knows nothing of R, so its fluxes gain the feedback
///   F(U + (dt / 2) R) - F(U).
/// That and div F are the smaller of what the two sides give, so that a jump spoils neither. The
/// resistive electric field eta J lies on the edges, so div B stays as it is.
class ZoneDiffusion
{
public:
  /// All must outlive it.
  ZoneDiffusion(const Patch &patch, const BlockMesh &mesh, const Boundaries &boundaries,
                Terms &terms, const Options &options);

  /// To the block that is in the patch.
  void move_to(const BlockIndex block, const double time)
  {
    block_ = block;
    time_ = time;
  }

  /// The sources, if any, have their rates at the old means.
  void find_fluxes(double dt, const ZoneSources *sources, const RingTerms *rings);

  /// The feedback, and G of the scalars, which is bounded together with what the flow carries.
  /// Rings get their fluxes along the azimuth.
  void add_before_walls(Fluxes &fluxes, RingTerms *rings) const;

  /// The rest of G, once the walls are closed to the flow.
  void add_after_walls(Fluxes &fluxes) const;

  /// For a block with these conserved states, at CFL = 1. Throws InputError if a wall's values are
  /// not physical.
  Pack stable_step(BlockIndex block, ConstBatch U, double time);

private:
  /// Sets `V_` in a box, and in its ghosts.
  void find_potentials(const Fields &U, const Box &box, double time);

  // In the block and one zone beyond: `half_U_` with R alone, and then with the rest.
  void diffuse_for_half_step(double dt, const RingTerms *rings);
  void flow_for_half_step(double dt, const ZoneSources *sources, const RingTerms *rings);

  void find_electric_field();
  void add_G(Fluxes &fluxes, bool of_scalars) const;

  const Patch &patch_;
  const BlockMesh &mesh_;
  const Boundaries &boundaries_;
  Terms &terms_;
  const Diffusion &diffusion_;
  CentralFluxes central_;
  DiffusiveBoundaries ends_;
  double resistivity_, stable_cfl_;
  BlockIndex block_ = 0;
  double time_ = 0;

  Fields V_, half_U_, is_physical_;
  Fields F_, feedback_; // of the zones, along each axis
  Fields B_, zero_;     // with a resistive electric field
  Fluxes fluxes_;       ///< -G*, and eta J
  Buffer diffusivities_;
};
} // namespace wavefan::blocks
