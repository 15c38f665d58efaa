#include <wavefan/blocks/inspection.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/base/phase.h>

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

void Inspector::inspect(const Block &block, const ConstBatch U, Findings &findings)
{
  enter(Phase::checks);
  const std::vector<unsigned> &positive = equations_.variables().positive;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  std::array<Pack, 3> minus_speeds{infinity, infinity, infinity};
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
    Pack worst = 1.;
    lower(worst, verdicts);
    if (any_of(worst == 0.))
      for (std::size_t i = 0; i < run.size; ++i)
        if (verdicts(0, i) == 0)
          findings.unphysical_zones.push_back(first + i);
  }

  findings.least.assign(1, infinity);
  for (unsigned d = 0; d < shape_.dim; ++d)
    findings.least[0] = min(findings.least[0], block.width[d] / abs(least_lane(minus_speeds[d])));
  std::ranges::transform(minima_, std::back_inserter(findings.least), least_lane);
}
} // namespace wavefan::blocks
