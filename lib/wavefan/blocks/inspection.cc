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

void Inspector::repair(const ConstBatch old_U, const Batch U, const std::size_t zone) const
{
  const unsigned n = shape_.n_variables;
  const Batch state(U.data + zone, 1, U.stride);
  std::vector<double> old_W(n);
  std::vector<double> W(n);
  equations_.recover({old_U.data + zone, 1, old_U.stride}, {old_W.data(), 1});

  if (shape_.n_staggered > 0) {
    constexpr unsigned pressure = 4;
    for (unsigned d = 0; d < shape_.n_staggered; ++d)
      old_W[shape_.B + d] = state(shape_.B + d, 0);
    equations_.recover(state, {W.data(), 1});
    W[pressure] = old_W[pressure];
    equations_.conserve({W.data(), 1}, state);
    double verdict = 0;
    equations_.admissible(state, {&verdict, 1});
    if (verdict > 0)
      return;
  }
  equations_.conserve({old_W.data(), 1}, state);
}
} // namespace wavefan::blocks
