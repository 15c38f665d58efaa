#include <wavefan/blocks/inspection.h>

#include <wavefan/base/pack_loop.h>

namespace wavefan::blocks
{
namespace
{
/// Of a batch's first component, each times a factor.
double least_of(const ConstBatch values, const double factor = 1)
{
  Pack least = std::numeric_limits<double>::infinity();
  wavefan::for_each_pack(values.size, [&](const PackCursor &at) {
    least = min(least, factor * at.load<1>(values)[0]);
  });
  return least_lane(least);
}
} // namespace

void Inspector::inspect(const Block &block, const ConstBatch U, Findings &findings)
{
  const std::vector<unsigned> &positive = equations_.variables().positive;
  findings.least.assign(1 + positive.size(), std::numeric_limits<double>::infinity());
  findings.unphysical_zones.clear();

  for (std::size_t first = 0; first < U.size; first += max_run) {
    const Run run{0, min(max_run, U.size - first)};
    const Batch W = W_.batch(run);
    const Batch verdicts = verdicts_.batch(run);
    const Batch speeds = speeds_.batch(run);
    equations_.assess({U.data + first, run.size, U.stride}, shape_.dim, W, verdicts, speeds);

    for (unsigned d = 0; d < shape_.dim; ++d)
      findings.least[0] =
          min(findings.least[0], block.width[d] / abs(least_of(speeds.from_component(d), -1)));
    for (std::size_t k = 0; k < positive.size(); ++k)
      findings.least[1 + k] = min(findings.least[1 + k], least_of(W.from_component(positive[k])));
    if (least_of(verdicts) == 0)
      for (std::size_t i = 0; i < run.size; ++i)
        if (verdicts(0, i) == 0)
          findings.unphysical_zones.push_back(first + i);
  }
}
} // namespace wavefan::blocks
