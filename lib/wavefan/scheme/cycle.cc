#include <wavefan/scheme/cycle.h>

#include <cmath>

namespace wavefan
{
namespace
{
/// A cycle keeps the old solution, and copies each result into place.
constexpr double cost_of_copies = 0.05;

double cost_of(const Cycle &cycle, const std::span<const ClusterSize> sizes,
               const LocalStepRules &rules)
{
  const bool counts_overhead = rules.use != LocalStepRules::Use::always;
  double cost = 0;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    double of_step = sizes[k].n_cells;
    if (counts_overhead && sizes.size() > 1)
      of_step += rules.cost_of_sweep;
    if (counts_overhead && k > 0 && cycle.doublings[k] > cycle.doublings[k - 1])
      of_step += rules.cost_of_rim * sizes[k].n_on_rim;
    cost += of_step * (cycle.n_beats() >> cycle.doublings[k]);
  }
  return counts_overhead && cycle.n_beats() > 1 ? (1 + cost_of_copies) * cost : cost;
}
} // namespace

Cycle choose_cycle(const std::span<const double> allowed, const std::span<const ClusterSize> sizes,
                   const LocalStepRules &rules, const double longest)
{
  // No cluster takes longer steps than a slower one.
  std::vector<double> bounds(allowed.begin(), allowed.end());
  bounds.push_back(longest);
  for (std::size_t k = allowed.size(); k-- > 0;)
    bounds[k] = min(bounds[k], bounds[k + 1]);

  Cycle best{bounds[0], std::vector<unsigned>(allowed.size())};
  best.cost = cost_of(best, sizes, rules);

  // In the best cycle, some cluster takes just the step that it may.
  for (double dt : bounds) {
    if (!std::isfinite(dt))
      break;
    while (dt > bounds[0])
      dt /= 2;
    for (unsigned most = 1; most < allowed.size(); ++most) {
      Cycle cycle{dt, {0}};
      for (std::size_t k = 1; k < allowed.size(); ++k) {
        const unsigned before = cycle.doublings.back();
        const bool doubles = before < most && std::ldexp(dt, int(before) + 1) <= bounds[k];
        cycle.doublings.push_back(before + (doubles ? 1 : 0));
      }
      cycle.cost = cost_of(cycle, sizes, rules);
      if (cycle.cost_per_time() < (1 - 1e-6) * best.cost_per_time())
        best = cycle;
    }
  }
  return best;
}
} // namespace wavefan
