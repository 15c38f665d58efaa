#pragma once

#include <wavefan/blocks/block_mesh.h>
#include <wavefan/blocks/profiles/ader.h>
#include <wavefan/blocks/profiles/linear_profiles.h>
#include <wavefan/scheme/terms.h>

namespace wavefan::blocks
{
/// The sources in the zones of a patch, as means over a step.
class ZoneSources
{
public:
  /// All must outlive it.
  ZoneSources(const Patch &patch, Terms &terms);

  /// Gives the ghost zones the places of the zones that they copy, so that both blocks at a face
  /// find the same flux.
  void move_to(const BlockMesh &mesh, BlockIndex block, double time, double dt);

  /// Takes the rates at the old means. They are of first order, and 0 if the sources are stiff.
  void start(const Box &box);

  /// By how much these rates change the primitive means W in half of the step.
  const Fields &half_step(const Fields &W, const Box &box);

  /// The rates for one pack of zones, from its states at some nodes. They hold until the next call.
  ConstPackBatch at_nodes(Offset i, const std::vector<Node> &nodes, ConstPackBatch states);

  /// For stiff sources at some nodes of one pack of zones; see StiffSources. The mean rates hold
  /// until the next call.
  ConstPackBatch relax_at(Offset i, const std::vector<Node> &nodes, ConstPackBatch free,
                          std::span<const double> times, PackBatch states);

  /// The same for the conserved states that the fluxes alone give after half of the step. The zones
  /// that are not high keep the rates.
  void relax_halfway(Run run, ConstField is_high, Batch halfway);

  /// For the zones of first order, which are all or else the fallen ones, after their fluxes.
  void relax_after_fluxes(const Box &box, bool in_all_zones, Fields &U);

  /// Replaces the rates in some lanes, but not in zones that have fallen to first order.
  void improve(Offset i, Mask<Pack> lanes, ConstPackBatch rates);

  /// The same from the centres of profiles that are halfway through the step.
  void improve_by_midpoints(LinearProfiles &profiles, const Box &box, ConstField is_high);

  /// For zones of first order, which are all or else the fallen ones: the rates where their sources
  /// alone take them in half of the step.
  void improve_by_own_midpoints(const Box &box, bool in_all_zones);

  ConstField rate(const unsigned v) const { return rates_[v]; }

private:
  void place_nodes(Offset i, const std::vector<Node> &nodes);

  /// Along y, from the middle of some zones.
  Pack centroid_offset(const Offset i) const
  {
    return patch_.is_revolved ? patch_.centroid_shift()(i) / patch_.inverse_width[1](i) : Pack(0.);
  }

  const Patch &patch_;
  Terms &terms_;
  double dt_ = 0;
  Fields xt_; ///< the centroids at the old time
  Fields rates_;
  Fields half_U_, changes_;         // of half_step()
  PackBuffer node_xt_, node_rates_; // of at_nodes()
};
} // namespace wavefan::blocks
