#include <wavefan/scheme/assessment.h>

namespace wavefan
{
void Assessment::include(const StepLimits &limits, const std::span<const Pack> their_minima)
{
  steps = {min(steps.waves, limits.waves),
           min(steps.sources, limits.sources),
           min(steps.boundaries, limits.boundaries),
           min(steps.anisotropy, limits.anisotropy),
           min(steps.explicit_sources, limits.explicit_sources),
           min(steps.diffusion, limits.diffusion),
           min(steps.transients, limits.transients)};
  for (std::size_t i = 0; i < their_minima.size(); ++i)
    minima[i] = min(minima[i], their_minima[i]);
}

void Assessment::include_per_beat(const StepLimits &limits, const unsigned period)
{
  const Pack step = period > 1 ? limits.of_local_step(0) : limits.of_cells();
  include({.waves = min(step, limits.boundaries) / double(period),
           .explicit_sources = limits.explicit_sources / double(period)});
}

void Assessment::join(const Communicator &ranks, const std::span<double> largest)
{
  std::vector<double> least{least_lane(steps.waves),
                            least_lane(steps.sources),
                            least_lane(steps.boundaries),
                            least_lane(steps.anisotropy),
                            least_lane(steps.explicit_sources),
                            least_lane(steps.diffusion),
                            expects_subcells ? -1. : 0.};
  std::ranges::transform(minima, std::back_inserter(least), least_lane);
  std::ranges::transform(largest, std::back_inserter(least), std::negate());
  ranks.min(least);

  steps = {least[0], least[1], least[2], least[3], least[4], least[5]};
  expects_subcells = least[6] < 0;
  std::copy_n(least.data() + 7, minima.size(), minima.begin());
  std::ranges::transform(std::span(least).last(largest.size()), largest.begin(), std::negate());
}
} // namespace wavefan
