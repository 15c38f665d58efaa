#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/blocks/profiles/departures.h>
#include <wavefan/blocks/profiles/profiles.h>

namespace wavefan::blocks
{
/// Limited slopes of the primitive variables, about a state at the centroid. A magnetic field takes
/// its slopes from the faces, so that it has no divergence inside a zone either (Balsara 2001).
///
/// They are made a run at a time, while it is in the first cache. Only the last two sheets are
/// kept, unless the step is a predictor-corrector one.
class LinearProfiles final : public Profiles
{
public:
  /// Both must outlive it. `uses_edges` says whether sites on edges must be physical too.
  LinearProfiles(const Patch &patch, const Equations &equations, const Options &options,
                 bool uses_edges);

  /// For all zones of a box and their primitive means, before any of them is reconstructed.
  void prepare(const Fields &W, const Box &box);

  /// Finds the slopes from the primitive means W, for a step dt. The centres are left to the
  /// caller.
  void reconstruct(const Fields &W, Run run, double dt);

  /// Hancock's predictor: the centres after a time dt, from each zone's own profile.
  void predict(ConstBatch W, Run run, double dt);

  /// Their primitive states.
  Batch centres(const Run run) { return centres_.batch(run); }

  /// Adds to the centres.
  void shift(const Fields &changes, Run run);

  /// Takes the centres as they are given, and the normal fields of these faces.
  void move_to(const Fields &centres, const Fields &b, Run run);

  /// Lessens slopes until all sites are physical. A zone for which that fails becomes its mean W,
  /// and gets a 0 in is_sound().
  void keep_physical(const Fields &W, Run run);
  ConstField is_sound() const { return verdicts_[0]; }

  void at(const Site &site, Run zones, Batch states) const override;

  bool gas_can_collapse = false;

private:
  void find_slopes(ConstField values, unsigned axis, Run run, Field slopes) const;
  void find_twists(const Fields &W, Run run, double dt);
  void stop_collapse(const Fields &W, Run run);
  void flatten_shores(Run run);
  void take_normal_slopes(const Fields &b, Run run);
  void predict_normal_slopes(ConstBatch W, const Plane &plane, Run run, double dt);
  void keep_positive(unsigned v, Run run);
  void flatten_unsound(const Fields &W, Offset i);

  std::size_t slope_index(const unsigned axis, const unsigned v) const
  {
    return std::size_t(axis) * patch_.n_variables + v;
  }
  std::size_t twist_index(const unsigned x, const unsigned y, const unsigned v) const
  {
    return std::size_t(x + y - 1) * patch_.n_variables + v;
  }
  std::size_t face_slope_index(const unsigned normal, const unsigned axis) const
  {
    return std::size_t(normal) * (patch_.dim - 1) + (axis < normal ? axis : axis - 1);
  }

  const Patch &patch_;
  const Equations &equations_;
  bool is_limited_;
  Slopes limiter_;
  bool uses_edges_;

  Departures departures_;
  RecentFields centres_;
  RecentFields slopes_;
  Fields face_slopes_; ///< of the normal field, along the faces

  /// The coefficients of xy in each plane, for the corners of a magnetised flow.
  bool has_twists_;
  RecentFields twists_;
  Fields share_; ///< of those, in one run

  Fields verdicts_;
  Fields is_needed_; ///< 0 for the spare lanes between two rows
};
} // namespace wavefan::blocks
