#include <wavefan/adaptivity/grouping.h>
#include <wavefan/mesh/balance.h>
#include <wavefan/scheme/stable_step.h>

#include <bit>
#include <functional>
#include <numeric>

namespace wavefan::adaptivity
{
namespace
{
constexpr unsigned max_doublings = 10;

/// Clusters should last for this much work, in steps of all cells.
constexpr double lifetime = 56;

/// Counts the cells by their steps, in bins of an eighth of an octave. Its sums are of whole
/// numbers, so their order does not matter.
class StepHistogram
{
public:
  static constexpr unsigned per_octave = 8;

  /// Collective. The steps of the owned cells come first.
  StepHistogram(const Grid &grid, const std::vector<double> &steps)
      : counts_(per_octave * (max_doublings + 2))
  {
    const std::span owned = std::span(steps).first(grid.n_owned());
    least = owned.empty() ? no_limit : std::ranges::min(owned);
    grid.ranks().min({&least, 1});
    for (const double step : owned)
      counts_[bin_of(step)] += 1;
    grid.ranks().sum(counts_);
  }

  /// By the leading bits of the ratio, so that twice the step is always an octave higher. The
  /// ratios of a regular mesh lie on the edges of bins, and round-off must not choose among those.
  unsigned bin_of(const double step) const
  {
    const double ratio = step > least ? min((1 + 1e-7) * (step / least), 1e6) : 1;
    const auto bin =
        (std::bit_cast<std::uint64_t>(ratio) - std::bit_cast<std::uint64_t>(1.)) >> 49U;
    return std::min<std::size_t>(bin, counts_.size() - 1);
  }

  /// Over the least step.
  static double lower_edge(const unsigned bin)
  {
    return std::ldexp(1 + double(bin % per_octave) / per_octave, int(bin / per_octave));
  }

  /// The mean over the cells of the least step over step(bin).
  template <typename Step>
  double mean_rate(const Step &step) const
  {
    double sum = 0;
    for (unsigned bin = 0; bin < counts_.size(); ++bin)
      sum += counts_[bin] / step(bin);
    return sum / std::accumulate(counts_.begin(), counts_.end(), 0.);
  }

  double ideal_gain() const { return 1 / mean_rate(lower_edge); }

  double least;

private:
  std::vector<double> counts_;
};

/// Collective. Raises each value to what pass(value, link) gives of its face neighbours', until
/// none rises. Links count through the neighbours of all owned cells. Whatever the order, the
/// result is the largest that any path brings.
template <typename Pass>
void spread_maxima(const Grid &grid, Vicinity &vicinity, std::vector<double> &values,
                   const Pass &pass)
{
  values.resize(grid.n_known());
  std::vector<std::uint8_t> is_open(grid.n_known(), 1);
  const auto raise = [&](const CellIndex c) {
    const double before = values[c];
    for (const CellIndex &other : vicinity.around[c])
      values[c] = max(values[c], pass(values[other], &other - vicinity.around.all().data()));
    is_open[c] = 0;
    if (values[c] > before)
      for (const CellIndex other : vicinity.around[c])
        is_open[other] = 1;
    return values[c] > before;
  };

  for (bool has_risen = true; grid.ranks().any(std::exchange(has_risen, false));) {
    vicinity.halo.update(values.data());
    for (CellIndex c = 0; c < grid.n_owned() && grid.ranks().size() > 1; ++c)
      is_open[c] |= std::ranges::any_of(vicinity.around[c],
                                        [&](const CellIndex other) { return !grid.owns(other); });

    for (bool goes_on = true; std::exchange(goes_on, false); has_risen |= goes_on) {
      for (CellIndex c = 0; c < grid.n_owned(); ++c)
        goes_on |= is_open[c] != 0 && raise(c);
      for (CellIndex c = grid.n_owned(); c-- > 0;)
        goes_on |= is_open[c] != 0 && raise(c);
    }
  }
}

/// Between the centroids, for each link of face_neighbours().
std::vector<double> distances_of_neighbours(const Grid &grid)
{
  std::vector<double> distances;
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    grid.for_each_side(c, [&](const CellSide &side) {
      if (const CellIndex other = grid.opposite(side).cell; other != no_cell)
        distances.push_back(norm(grid.centroid(other) + grid.shift(grid[c].links[side.face].wrap) -
                                 grid.centroid(c)));
    });
  return distances;
}

std::vector<double> steps_at(const std::vector<Pace> &paces,
                             const std::function<double(CellIndex)> &speed)
{
  std::vector<double> steps(paces.size());
  for (CellIndex c = 0; c < steps.size(); ++c)
    steps[c] = paces[c].step_at(speed(c));
  return steps;
}

/// Collective. The time in which the cells would do the work of `lifetime`, if all had the fastest
/// waves.
double find_horizon(const Grid &grid, const std::vector<Pace> &paces, const double least_step)
{
  std::array fastest{0.};
  for (const Pace &pace : paces)
    fastest[0] = max(fastest[0], pace.speed);
  grid.ranks().max(fastest);

  const StepHistogram steps(grid, steps_at(paces, [&](CellIndex /*cell*/) { return fastest[0]; }));
  return lifetime * max(steps.least * steps.ideal_gain(), least_step);
}

/// Collective. Of all known cells. A wave counts with the speed that it has to spare, if it is to
/// reach the cell within the horizon. No step is over twice that of a neighbour.
std::vector<double> lasting_steps(const Grid &grid, Vicinity &vicinity,
                                  const std::vector<Pace> &paces, const double horizon)
{
  std::vector<double> speeds(paces.size());
  std::ranges::transform(paces, speeds.begin(), &Pace::speed);
  const std::vector<double> distances = distances_of_neighbours(grid);
  spread_maxima(grid, vicinity, speeds,
                [&, over_horizon = 1 / horizon](const double speed, const std::size_t link) {
                  return speed - distances[link] * over_horizon;
                });

  std::vector<double> values = steps_at(paces, [&](const CellIndex c) { return speeds[c]; });
  const auto invert = [&] {
    std::ranges::transform(values, values.begin(), [](const double x) { return 1 / x; });
  };
  invert();
  spread_maxima(grid, vicinity, values,
                [](const double rate, std::size_t /*link*/) { return 0.5 * rate; });
  invert();
  return values;
}

/// Collective. Of all known cells. The octaves are laid where they cost least, and clusters that
/// would save little join the one below.
std::vector<Cluster> clusters_by_steps(const Grid &grid, const std::vector<double> &steps,
                                       const double longest_cycle)
{
  const StepHistogram histogram(grid, steps);
  constexpr unsigned octave = StepHistogram::per_octave;

  struct Cut
  {
    unsigned shift, slowest;

    unsigned cluster(const unsigned bin) const { return min((bin + shift) / octave, slowest); }
    double step(const unsigned k) const
    {
      return std::ldexp(StepHistogram::lower_edge(octave - shift), int(k) - 1);
    }
  };
  const auto cost = [&](const Cut cut) {
    return histogram.mean_rate([&](const unsigned bin) { return cut.step(cut.cluster(bin)); });
  };

  Cut best{0, 0};
  for (unsigned slowest = 1; slowest <= max_doublings; ++slowest)
    for (unsigned shift = 0; shift < octave; ++shift)
      if (const Cut cut{shift, slowest};
          cut.step(slowest) * histogram.least <= longest_cycle &&
          cost(cut) < (slowest > best.slowest ? 0.96 : 0.999) * cost(best))
        best = cut;

  std::vector<Cluster> clusters(steps.size());
  std::ranges::transform(steps, clusters.begin(),
                         [&](const double step) { return best.cluster(histogram.bin_of(step)); });
  return clusters;
}

/// Collective. Of all known cells.
std::vector<Cluster> clusters_by_levels(const Grid &grid)
{
  std::array deepest{0.};
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    deepest[0] = max<double>(deepest[0], grid[c].key.depth());
  grid.ranks().max(deepest);

  std::vector<Cluster> clusters(grid.n_known());
  for (CellIndex c = 0; c < grid.n_known(); ++c)
    clusters[c] = min(unsigned(deepest[0]) - grid[c].key.depth(), max_doublings);
  return clusters;
}

/// Collective. Of clusters for all known cells, if they allow these steps.
Grouping appraise(const Grid &grid, std::vector<Cluster> clusters, const std::vector<double> &steps,
                  const LocalStepRules &rules)
{
  constexpr std::size_t n = max_doublings + 1;
  std::vector<double> counts(2 * n), allowed(n, no_limit);
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    bool is_on_rim = false;
    if (clusters[c] > 0)
      grid.for_each_neighbour(
          c, [&](const CellIndex other) { is_on_rim |= clusters[other] < clusters[c]; });
    counts[clusters[c]] += 1;
    counts[n + clusters[c]] += is_on_rim ? 1 : 0;
    allowed[clusters[c]] = min(allowed[clusters[c]], steps[c]);
  }
  grid.ranks().sum(counts);
  grid.ranks().min(allowed);

  std::vector<ClusterSize> sizes(n);
  for (std::size_t k = 0; k < n; ++k)
    sizes[k] = {counts[k], counts[n + k]};
  while (sizes.back().n_cells == 0)
    sizes.pop_back();
  allowed.resize(sizes.size());

  const double cost = choose_cycle(allowed, sizes, rules, no_limit).cost_per_time();
  clusters.resize(grid.n_owned());
  return {std::move(clusters), sizes, cost, grid.n_global() / std::ranges::min(allowed) / cost, 1};
}
} // namespace

Grouping group_cells(const Grid &grid, const std::vector<Pace> &paces, const LocalStepRules &rules)
{
  const std::vector<double> steps = steps_at(paces, [](CellIndex /*cell*/) { return 0.; });
  const StepHistogram histogram(grid, steps);
  const double ideal_gain = histogram.ideal_gain();
  const double least_gain = rules.use == LocalStepRules::Use::always ? 1 : rules.least_gain;

  if (rules.use != LocalStepRules::Use::never && ideal_gain > least_gain &&
      std::isfinite(histogram.least)) {
    std::vector<Cluster> clusters;
    if (rules.follow_levels)
      clusters = clusters_by_levels(grid);
    else {
      Vicinity vicinity(grid, face_neighbours(grid));
      const double horizon = find_horizon(grid, paces, histogram.least);
      clusters =
          clusters_by_steps(grid, lasting_steps(grid, vicinity, paces, horizon), 0.3 * horizon);
    }

    Grouping grouping = appraise(grid, std::move(clusters), steps, rules);
    grouping.ideal_gain = ideal_gain;
    if (grouping.gain > least_gain)
      return grouping;
  }

  const double n_cells = grid.n_global();
  return {
      std::vector<Cluster>(grid.n_owned()), {{n_cells}}, n_cells / histogram.least, 1, ideal_gain};
}

double imbalance(const Grid &grid, const std::vector<Cluster> &clusters,
                 const std::span<const unsigned> costs)
{
  std::vector<double> most(max_doublings + 1);
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    most[clusters[c]] += std::ldexp(costs[c], -clusters[c]);
  const double total = grid.ranks().sum(std::accumulate(most.begin(), most.end(), 0.));
  grid.ranks().max(most);
  return std::accumulate(most.begin(), most.end(), 0.) * grid.ranks().size() / total;
}
} // namespace wavefan::adaptivity
