#include <wavefan/analysis/measures.h>

#include <numeric>

namespace wavefan
{
namespace
{
/// Sums by halves, so that totals show conservation to round-off on any number of zones.
double pairwise_sum(const std::span<const double> values)
{
  const std::size_t n = values.size();
  if (n > 16 * n_lanes)
    return pairwise_sum(values.first(n / 2)) + pairwise_sum(values.subspan(n / 2));
  Pack lanes = 0.;
  std::size_t i = 0;
  for (; i + n_lanes <= n; i += n_lanes)
    lanes += load_pack(&values[i]);
  return std::accumulate(values.begin() + std::ptrdiff_t(i), values.end(), reduce(lanes));
}
} // namespace

std::vector<double> totals(const Grid &grid, const Equations &equations, const Scheme &scheme)
{
  const Scheme::Means means = scheme.stored_means();
  const std::size_t n_cells = grid.n_owned();
  std::vector<double> sums(equations.n_variables());
  const Buffer of_cells(sums.size(), n_cells);
  Buffer of_rings(sums.size());
  for (CellIndex c = 0; c < n_cells; ++c) {
    ConstBatch states = means(c);
    if (grid.domain().is_revolved) {
      of_rings.resize(states.size);
      for (std::size_t zone = 0; zone < states.size; ++zone) {
        const double circumference = scheme.circumference(c, zone);
        for (std::size_t v = 0; v < sums.size(); ++v)
          of_rings(v, zone) = circumference * states(v, zone);
      }
      states = of_rings;
    }
    for (std::size_t v = 0; v < sums.size(); ++v)
      of_cells(v, c) = scheme.zone_volume(c) * pairwise_sum(states[v]);
  }
  for (std::size_t v = 0; v < sums.size(); ++v)
    sums[v] = pairwise_sum(of_cells[v]);
  grid.ranks().sum(sums);
  return sums;
}

double max_div_b(const Grid &grid, const unsigned field, Scheme &scheme,
                 const std::vector<double> &divergence)
{
  const Scheme::Means means = scheme.means();
  std::vector<double> largest{0, 0};
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const ConstBatch B = means(c).from_component(field);
    const double h = pow(scheme.zone_volume(c), 1. / grid.dim());
    for (std::size_t zone = 0; zone < B.size; ++zone) {
      largest[0] = max(largest[0], abs(divergence[c * B.size + zone]) * h);
      largest[1] = max(largest[1], square(B(0, zone)) + square(B(1, zone)) + square(B(2, zone)));
    }
  }
  grid.ranks().max(largest);
  return largest[1] > 0 ? largest[0] / sqrt(largest[1]) : 0;
}
} // namespace wavefan
