#pragma once

#include <wavefan/problem/problem.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// Shortens a step over which the boundary data or the sources change too much with time. A scheme
/// takes them at a few times only, and in a cold gas one step could pass over a whole pulse.
///
/// They are sampled through the step. Their mean departure from the straight line between its ends,
/// times the step, must stay below 0.5% of their mean size times the step that was proposed. So a
/// sine gets 20 steps or more in a period, and a switch is met to about 1% of a step.
class Lookahead
{
public:
  /// Both must outlive it. The samples lie the closer, the shorter the whole run is.
  Lookahead(const Grid &grid, const Problem &problem, const double cfl, const double end_time)
      : grid_(grid), problem_(problem), cfl_(cfl), end_time_(end_time)
  {}

  /// Collective. The proposed step, halved as often as the data need. Each of its beats is
  /// sampled as a step is, so that a cycle misses no pulse that common steps would see.
  double longest_step(const Scheme &scheme, double time, double proposed,
                      unsigned n_beats = 1) const;

private:
  /// Sums over points, for each conserved variable of each boundary and of the sources.
  struct Course
  {
    std::vector<double> departures, sizes;
    bool is_too_long_for_sources = false; ///< as they are at its end
  };

  /// Collective.
  Course follow(const Scheme &scheme, double time, double dt, double spacing) const;
  double spacing_of_samples(const Scheme &scheme) const;

  /// Calls visit(part, state, xt) for each face whose state depends on time.
  template <typename Visit>
  void for_each_face(const Scheme &scheme, const Visit &visit) const;

  /// Calls visit(states, xt) for each cell, if the sources depend on time.
  template <typename Visit>
  void for_each_cell(const Scheme &scheme, const Visit &visit) const;

  const Grid &grid_;
  const Problem &problem_;
  double cfl_, end_time_;
};
} // namespace wavefan
