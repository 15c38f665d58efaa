#pragma once

#include <wavefan/analysis/summary.h>
#include <wavefan/simulation/setup.h>
#include <wavefan/stepping/implicit/newton.h>

namespace wavefan
{
/// Newton's method in a steady run: whether it is used, its iterations on one mesh after the other,
/// and when it leaves the run to the march. All that is not const is collective.
class ImplicitRun
{
public:
  /// Throws InputError on all ranks if the case demands it and it has no room. The set-up must
  /// outlive it.
  explicit ImplicitRun(const Setup &setup);

  bool is_on() const { return why_off_.empty(); }

  /// A line for the log.
  std::string describe() const;

  /// One iteration, which counts as a step of the length dt. Sets the summary's residual, and
  /// returns what has left in it. Throws RunError if the case demands the method and it breaks
  /// down.
  Outflow iterate(Scheme &scheme, double dt, Summary &summary);

  /// Whether it has converged on this mesh, which is to be adapted before it goes on.
  bool awaits_adaptation() const { return awaits_adaptation_; }

  bool has_meshes_left() const { return is_on() && n_adaptations_left_ > 0; }

  /// After an adaptation, and after any other replacement of the scheme.
  void note_adaptation(bool has_new_scheme);

  /// Before an iteration. If the march is to go on from here, it says why.
  std::optional<std::string> leave_to_march(Scheme &scheme);

  /// Whether it can get no further, and the march is not to try.
  bool has_given_up() const;

  /// Whether the forces of the last iteration tell of the steady ones.
  bool has_aimed_at_goal() const { return newton_ && newton_->has_aimed_at_goal(); }

  std::vector<std::string> warnings() const;

private:
  bool is_demanded() const;
  double bytes_per_cell() const;

  /// Throws InputError if it has none, and is demanded.
  bool has_room() const;

  const Setup &setup_;
  std::string why_off_;
  SteadyEquations *equations_ = nullptr; ///< the scheme's
  std::optional<implicit::Newton> newton_;
  unsigned n_adaptations_left_;
  bool awaits_adaptation_ = false;
};
} // namespace wavefan
