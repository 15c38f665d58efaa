#include <wavefan/blocks/inspection.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/base/phase.h>
#include <wavefan/problem/survey.h>

namespace wavefan::blocks
{
namespace
{
/// Lowers `least` to the values of a batch's first component, each times a factor.
void lower(Pack &least, const ConstBatch values, const double factor = 1)
{
  Pack found = least;
  for_each_pack(values.size,
                [&](const PackCursor &at) { found = min(found, factor * at.load<1>(values)[0]); });
  least = found;
}
} // namespace

Inspector::Inspector(const BlockShape &shape, const Problem &problem)
    : shape_(shape), equations_(*problem.equations), sources_(problem.sources),
      source_step_(sources_, equations_), W_(max_run, shape.n_variables), verdicts_(max_run, 1),
      speeds_(max_run, shape.dim), events_(max_run, 4), steps_(max_run, 1)
{}

ConstBatch Inspector::steps_of_sources(const Block &block, const ConstBatch U,
                                       const std::size_t first, const double time)
{
  const Run run{0, U.size};
  const Batch events = events_.batch(run);
  for (std::size_t i = 0; i < U.size && sources_.use_events(); ++i) {
    const Point x = block.zones.centroid(first + i);
    unrolled<4>([&](const std::size_t k) { events(k, i) = k < 3 ? x[k] : time; });
  }
  for_each_pack(run, [&](const Offset i) {
    Pack step = std::numeric_limits<double>::infinity();
    for (unsigned d = 0; d < shape_.dim; ++d)
      step = min(step, block.width[d] / abs(speeds_[d](i)));
    steps_[0].set(i, step);
  });
  source_step_.limit(U, events, steps_.batch(run));
  return steps_.batch(run);
}

void Inspector::inspect(const Block &block, const ConstBatch U, const double time,
                        Findings &findings)
{
  enter(Phase::checks);
  const std::vector<unsigned> &positive = equations_.variables().positive;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  std::array<Pack, 3> minus_speeds{infinity, infinity, infinity};
  Pack for_sources = infinity;
  minima_.assign(positive.size(), infinity);
  findings.unphysical_zones.clear();

  for (std::size_t first = 0; first < U.size; first += max_run) {
    const Run run{0, min(max_run, U.size - first)};
    const Batch W = W_.batch(run);
    const Batch verdicts = verdicts_.batch(run);
    const Batch speeds = speeds_.batch(run);
    equations_.assess(U.part(first, run.size), shape_.dim, W, verdicts, speeds);

    for (unsigned d = 0; d < shape_.dim; ++d)
      lower(minus_speeds[d], speeds.from_component(d), -1);
    for (std::size_t k = 0; k < positive.size(); ++k)
      lower(minima_[k], W.from_component(positive[k]));
    if (sources_.exist())
      lower(for_sources, steps_of_sources(block, U.part(first, run.size), first, time));
    Pack worst = 1.;
    lower(worst, verdicts);
    if (any_of(worst == 0.))
      for (std::size_t i = 0; i < run.size; ++i)
        if (verdicts(0, i) == 0)
          findings.unphysical_zones.push_back(first + i);
  }

  findings.least.assign(Survey::first_minimum, infinity);
  double &for_waves = findings.least[Survey::step_of_waves];
  for (unsigned d = 0; d < shape_.dim; ++d)
    for_waves = min(for_waves, block.width[d] / abs(least_lane(minus_speeds[d])));
  findings.least[Survey::step_of_sources] = least_lane(for_sources);
  std::ranges::transform(minima_, std::back_inserter(findings.least), least_lane);
}
} // namespace wavefan::blocks
