#pragma once

#include <wavefan/blocks/profiles/polynomial_profiles.h>
#include <wavefan/blocks/revolution/ring_terms.h>
#include <wavefan/blocks/riemann_problems.h>
#include <wavefan/blocks/zone_products.h>

namespace wavefan::blocks
{
class ZoneDiffusion;

/// One step of one patch, which is filled with one block after the other.
class PatchStep
{
public:
  /// The patch and the terms must outlive it.
  PatchStep(Patch &patch, Terms &terms, const Options &options);

  /// If there are any, the caller moves them to each block.
  ZoneSources *sources() { return sources_.get(); }

  /// For all faces and edges of the block. The caller may change the edges' before
  /// match_to_edges(), and the faces' after it. It adds what diffusion gives before the walls are
  /// closed.
  Fluxes &find_fluxes(double dt, ZoneDiffusion *diffusion = nullptr);
  void match_to_edges();

  /// Calls take(zone) for each zone of the block that had to be made flat on the way.
  void for_each_flat_zone(const std::function<void(const Index3 &)> &take) const;

  /// Advances the block's zones and faces in the patch.
  void apply(double dt);

  /// Beyond second order, the mean field in a zone is not the mean of two faces. This gives the
  /// block's zones in the patch the true one, where that leaves them physical.
  void correct_mean_field();

private:
  /// Makes the linear profiles of one sheet, if this step needs them.
  void prepare_linear(int sheet, double dt);
  void predict_linear(const Box &box, double dt);
  void relax_centres(Run run);
  void keep_physical(Run run);
  bool takes_half_step() const;
  void predict_by_half_step(double dt);
  void add_gaps();

  /// Gives the zones of a box the azimuthal flux of their means: all, or else the fallen ones.
  void turn_means(const Box &box, bool in_all_zones);
  void add_product_gaps(double dt);
  void use_first_order_at_fallen_zones(double dt);

  /// For fluxes that stand for this share of the step, from its start. Only those of the whole step
  /// may heed fallen zones: blocks further away are not redone.
  void match_to_edges(const Box &box, ConstField is_high, double when, const Fields *fallen);
  void advance(const Box &box, double dt, Fields &U, Fields &b);
  void advance_zones(const Box &box, double dt, Fields &U);

  Patch &patch_;
  const Equations &equations_;
  const CellTerms &terms_;
  Options options_;
  Solvers solvers_;
  Solvers positive_solvers_;

  Fields W_; ///< the primitive means
  Fields H_; ///< the field strength
  Fields zero_;
  Fields is_high_;
  std::unique_ptr<ZoneSources> sources_;
  std::optional<ZoneProducts> products_;
  std::unique_ptr<RingTerms> rings_;
  std::optional<Fields> allowances_; ///< with scalars and the limiter
  FlatProfiles flat_;
  LinearProfiles linear_;
  std::optional<PolynomialProfiles> polynomial_;
  bool uses_linear_ = false; ///< in this step
  double dt_ = 0;
  RiemannProblems riemann_;
  Fluxes fluxes_;
  std::optional<Fluxes> first_order_;

  // For the predictor-corrector scheme.
  Fields half_U_, half_W_, half_b_;
};
} // namespace wavefan::blocks
