#pragma once

#include <wavefan/parallel/communicator.h>
#include <wavefan/scheme/stable_step.h>

namespace wavefan
{
/// What a solution allows the next step, and how near it is to being unphysical.
struct Assessment
{
  explicit Assessment(const Variables &variables) : minima(variables.positive.size(), no_limit) {}

  /// Takes in more cells. They may come without minima.
  void include(const StepLimits &limits, std::span<const Pack> their_minima = {});

  /// The same for cells whose step lasts so many beats. All their limits count as that of the
  /// waves, and for one beat.
  void include_per_beat(const StepLimits &limits, unsigned period);

  /// Collective. Takes in the other ranks' cells. The same reduction finds the `largest` too.
  void join(const Communicator &ranks, std::span<double> largest = {});

  /// At CFL = 1.
  double stable_step() const { return min(step_of_fluxes(), least_lane(steps.sources)); }

  /// The shortest steps of waves and of diffusion are taken together, wherever they are: the
  /// cleaning waves are as fast in every cell.
  double step_of_fluxes() const { return least_lane(steps.with_diffusion(step_of_waves())); }
  double step_of_waves() const { return least_lane(min(steps.waves, steps.boundaries)); }

  double step_of_explicit_sources() const { return least_lane(steps.explicit_sources); }
  double minimum(const std::size_t i) const { return least_lane(minima[i]); }

  StepLimits steps;
  Packs minima;                  ///< of each variable that must stay positive
  bool expects_subcells = false; ///< whether some cell will begin the next step on them
};
} // namespace wavefan
