#include <wavefan/stepping/implicit/multigrid.h>

#include <algorithm>
#include <limits>

namespace wavefan::implicit
{
namespace
{
constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

/// Each free row gathers its free neighbours. One that has none joins a neighbour.
std::vector<std::uint32_t> aggregates_of(const Graph &graph)
{
  std::vector<std::uint32_t> aggregates(graph.size(), none);
  std::uint32_t n_aggregates = 0;
  const auto is_free = [&](const std::uint32_t row) { return aggregates[row] == none; };
  for (std::uint32_t row = 0; row < graph.size(); ++row) {
    if (!is_free(row))
      continue;
    const auto taken = std::ranges::find_if_not(graph[row], is_free);
    if (std::ranges::count_if(graph[row], is_free) <= 1 && taken != graph[row].end()) {
      aggregates[row] = aggregates[*taken];
      continue;
    }
    for (const std::uint32_t other : graph[row])
      if (is_free(other))
        aggregates[other] = n_aggregates;
    ++n_aggregates;
  }
  return aggregates;
}

Graph graph_between(const std::vector<std::uint32_t> &aggregates, const Graph &graph)
{
  Graph coarse(std::ranges::max(aggregates) + 1);
  for (std::uint32_t row = 0; row < graph.size(); ++row)
    for (const std::uint32_t column : graph[row])
      coarse[aggregates[row]].push_back(aggregates[column]);
  for (std::vector<std::uint32_t> &columns : coarse) {
    std::ranges::sort(columns);
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  }
  return coarse;
}
} // namespace

Multigrid::Multigrid(const Graph &graph, const std::size_t block_size, const unsigned level_of_fill,
                     const bool coarsens)
{
  constexpr std::size_t few_enough = 500;
  constexpr unsigned coarse_fill = 3;
  for (Graph own = graph;;) {
    Level &level = levels_.emplace_back(
        Level{{own, block_size},
              {with_fill(own, levels_.empty() ? level_of_fill : coarse_fill), block_size}});
    if (!coarsens || own.size() <= few_enough)
      return;
    std::vector<std::uint32_t> aggregates = aggregates_of(own);
    own = graph_between(aggregates, own);
    if (own.size() == aggregates.size())
      return;
    level.correction.resize(aggregates.size() * block_size);
    level.coarse.resize(own.size() * block_size);
    level.aggregates = std::move(aggregates);
  }
}

void Multigrid::coarsen(std::vector<double> weights)
{
  for (std::size_t number = 0; number + 1 < levels_.size(); ++number) {
    Level &level = levels_[number];
    BlockMatrix &coarse = levels_[number + 1].A;
    std::vector<double> sums(coarse.n_rows());
    for (std::size_t row = 0; row < weights.size(); ++row)
      sums[level.aggregates[row]] += weights[row];
    level.shares.resize(weights.size());
    for (std::size_t row = 0; row < weights.size(); ++row)
      level.shares[row] = weights[row] / sums[level.aggregates[row]];
    coarse.gather(level.A, level.aggregates, level.shares);
    weights = std::move(sums);
  }
}

void Multigrid::factorise(const double shift)
{
  shift_ = shift;
  for (Level &level : levels_)
    level.factors.factorise(level.A, shift);
}

void Multigrid::cycle(const std::size_t number, const std::span<double> b)
{
  Level &level = levels_[number];
  if (level.aggregates.empty())
    return level.factors.solve(b);

  const std::size_t n = level.A.block_size();

  std::ranges::fill(level.coarse, 0.);
  for (std::size_t row = 0; row < level.aggregates.size(); ++row)
    for (std::size_t i = 0; i < n; ++i)
      level.coarse[level.aggregates[row] * n + i] += level.shares[row] * b[row * n + i];
  cycle(number + 1, level.coarse);

  constexpr double damping = 0.85;
  for (std::size_t row = 0; row < level.aggregates.size(); ++row)
    for (std::size_t i = 0; i < n; ++i)
      level.correction[row * n + i] = damping * level.coarse[level.aggregates[row] * n + i];

  level.A.subtract_product(level.correction, b);
  for (std::size_t i = 0; i < b.size(); ++i)
    b[i] -= shift_ * level.correction[i];
  level.factors.solve(b);
  for (std::size_t i = 0; i < b.size(); ++i)
    b[i] += level.correction[i];
}
} // namespace wavefan::implicit
