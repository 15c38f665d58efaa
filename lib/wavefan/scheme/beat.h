#pragma once

#include <wavefan/mesh/link.h>

#include <span>

namespace wavefan
{
/// One step of the fastest cluster, and where the others stand meanwhile. A step of all cells
/// together is a single beat; see Cycle for others.
///
/// A cluster takes its whole step in the beat in which that starts, with the first half of what
/// flows between it and a faster one. Halfway through, its rim takes the second half as well.
struct Beat
{
  double time = 0; ///< at which the first beat begins
  double dt = 0;
  std::span<const unsigned> doublings = {}; ///< of dt, for each cluster; none if all step together
  unsigned number = 0;

  bool is_of_cycle() const { return !doublings.empty(); }

  /// The beats in a cluster's step.
  unsigned period(const Cluster k) const { return is_of_cycle() ? 1U << doublings[k] : 1; }

  bool starts(const Cluster k) const { return number % period(k) == 0; }
  bool ends(const Cluster k) const { return (number + 1) % period(k) == 0; }

  /// Whether the next faster cluster takes two steps in one of this.
  bool is_halved(const Cluster k) const { return k > 0 && period(k) > period(k - 1); }
  bool is_halfway(const Cluster k) const { return !starts(k) && starts(k - 1); }

  /// Whether the beat may change the candidate of some cells of a cluster.
  bool moves(const Cluster k) const { return starts(k) || is_halfway(k); }

  /// The clusters that start are the first so many.
  unsigned n_starting(const unsigned n_clusters) const
  {
    unsigned n = 1;
    while (n < n_clusters && starts(n))
      ++n;
    return n;
  }

  double now() const { return time + dt * number; }

  // Of the step that a cluster is in.
  double step_of(const Cluster k) const { return dt * period(k); }
  double start_of(const Cluster k) const { return time + dt * (number - number % period(k)); }

  /// The last is the same for all clusters, to the bit. A restart finds its steps for that time.
  double end_of(const Cluster k) const
  {
    return time + dt * (number - number % period(k) + period(k));
  }
};
} // namespace wavefan
