#include "gauges.h"
#include "ticks.h"

#include <numeric>

namespace benchmark
{
namespace
{
std::array<std::atomic<unsigned>, wavefan::phase_names.size()> n_samples;
} // namespace

Json sample_phases(const wavefan::RunRequest &request)
{
  {
    const Ticks ticks([](int /*signal*/, siginfo_t * /*info*/, void * /*context*/) {
      if (is_in_step())
        ++n_samples[std::size_t(wavefan::activity().phase.load())];
    });
    run_quietly(request);
  }
  const double in_steps = std::accumulate(n_samples.begin(), n_samples.end(), 0.);
  Json shares;
  for (std::size_t phase = 0; phase < n_samples.size(); ++phase)
    shares[wavefan::phase_names[phase]] = n_samples[phase] / in_steps;
  return shares;
}
} // namespace benchmark
