#pragma once

#include <wavefan/blocks/profiles/linear_profiles.h>
#include <wavefan/blocks/profiles/reconstruction.h>
#include <wavefan/blocks/revolution/ring_terms.h>
#include <wavefan/blocks/zone_sources.h>

namespace wavefan::blocks
{
/// ADER-WENO of third or fourth order: each zone's polynomial, evolved through the step.
class PolynomialProfiles final : public Profiles
{
public:
  /// The patch, its primitive means W, the terms, and any sources and rings must outlive it.
  PolynomialProfiles(const Patch &patch, const Fields &W, Terms &terms, ZoneSources *sources,
                     RingTerms *rings, const Options &options, double edge_weight, bool uses_edges);

  /// For the block's zones and one layer round them. Returns whether all are of high order. With
  /// the limiter, those at strong jumps or with unphysical states are not.
  bool predict(double dt);

  /// Gives the other zones of a box the sites of these profiles.
  void fall_back_on(const Profiles &lower, const Box &box);

  void at(const Site &site, Run zones, Batch states) const override;

  /// 1 for a zone of high order, else 0.
  ConstField is_high() const { return is_high_[0]; }

  /// What a zone's fluxes along an axis, and its electric field in a plane, lack because they are
  /// taken at mean states.
  ConstField flux_gap(const unsigned axis, const unsigned v) const
  {
    return flux_gaps_[std::size_t(axis) * patch_.n_variables + v];
  }
  ConstField electric_gap(const std::size_t plane) const { return electric_gaps_[plane]; }

  /// What the products in a zone exceed the paths between the states on its faces by.
  ConstField product_gap(const unsigned v) const { return product_gaps_[v]; }

  /// For each plane, by how much the electric field in a zone changes during the step.
  const Fields &electric_changes() const { return electric_changes_; }

  Reconstruction &reconstruction() { return reconstruction_; }

private:
  Mask<Pack> is_moderate(Offset i) const;
  Mask<Pack> has_sure_pressure(Offset i) const;
  void predict_pack(Offset i, double dt);

  /// Sets `next` to the coefficients that the fluxes and the products of a stage give.
  void find_stage(const AderMatrices::Stage &stage, Offset i, double dt, PackBatch next);

  /// (F_r + dF_theta/dtheta) / r at the nodes of a stage, from `fluxes_`.
  ConstPackBatch curvature(const AderMatrices::Stage &stage, Offset i);

  /// Turns means over the cross-section into those over the ring, by the slopes along the radius
  /// that a matrix gives.
  void weigh_by_radius(const Matrix<double> &to_tilts, ConstPackBatch from, Offset i,
                       PackBatch means);

  /// In place of the stages. Each sweep solves for the sources along what they give so far.
  void predict_stiffly(Offset i, double dt);

  /// Sets `products_` at `states_`, from their derivatives.
  void find_products(const std::vector<Matrix<double>> &to_slopes, Offset i);

  /// Takes the paths between the faces off the product gap, once `states_` is at the sites.
  void subtract_paths(Offset i);

  void store_gaps(Offset i);

  /// Sets `states_` to those at the places that a matrix stands for.
  void evaluate(const Matrix<double> &matrix);

  /// The same, with their fluxes. An unphysical state clears its lane of `stays_high_`.
  void find_fluxes(const Matrix<double> &matrix);
  void note_verdicts();
  ConstPackBatch fluxes_along(const unsigned axis) const
  {
    return fluxes_.slice(axis * patch_.n_variables, patch_.n_variables);
  }

  const Patch &patch_;
  const Fields &W_;
  Terms &terms_;
  ZoneSources *sources_;
  RingTerms *rings_;
  bool may_fall_back_;
  AderMatrices matrices_;
  Reconstruction reconstruction_;
  std::optional<CharacteristicModes> near_shocks_;

  Fields is_needed_;
  Fields is_high_;
  std::vector<Fields> sites_;
  Fields flux_gaps_;
  Fields electric_gaps_;
  Fields electric_changes_;
  Fields product_gaps_;

  // For one pack of zones.
  PackBuffer coefficients_;               ///< entry (variable, coefficient); see AderMatrices
  PackBuffer states_, fluxes_, verdicts_; // at some places
  PackBuffer term_;         ///< what one axis or the sources add to a stage's coefficients
  PackBuffer at_sites_;     ///< primitive
  PackBuffer per_variable_; ///< a sum over the probes
  Mask<Pack> stays_high_;
  PackBuffer curvature_, correction_;        // in a revolved patch
  PackBuffer gradients_, slopes_, products_; // at some places
  PackBuffer free_, stage_; // with stiff sources: see StiffSources, and one stage's coefficients
};
} // namespace wavefan::blocks
