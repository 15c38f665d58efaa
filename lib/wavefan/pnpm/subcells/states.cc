#include <wavefan/pnpm/subcells/states.h>

#include <wavefan/base/pack_loop.h>

#include <numeric>

namespace wavefan::pnpm
{
namespace
{
/// Only the departures from the first value are summed, so that a constant is kept to the last bit.
double mean_of(const double *values, const double *volumes, const std::size_t n)
{
  const double total = volumes != nullptr ? std::reduce(volumes, volumes + n) : double(n);
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i)
    sum += (volumes != nullptr ? volumes[i] : 1) * (values[i] - values[0]);
  return values[0] + sum / total;
}

/// Of the first component, each times a factor.
double largest_of(const ConstBatch values, const double factor)
{
  Pack least = std::numeric_limits<double>::infinity();
  for_each_pack(values.size,
                [&](const PackCursor &at) { least = min(least, -factor * at.load<1>(values)[0]); });
  return -least_lane(least);
}
} // namespace

void SubcellStates::shift_to(const double *cell_mean, const double *volumes)
{
  for (std::size_t v = 0; v < values_.size() / n_cells_; ++v) {
    const double shift = cell_mean[v] - mean_of(&U()(v, 0), volumes, n_cells_);
    for (double &value : std::span(&U()(v, 0), n_cells_))
      value += shift;
  }
}

void SubcellStates::squeeze(const Equations &equations, const double *cell_mean)
{
  for (const double share : {0.7, 0.5, 0.3, 0.}) {
    if (equations.are_all_admissible(U()))
      return;
    for (std::size_t v = 0; v < equations.n_variables(); ++v)
      for (double &value : std::span(&U()(v, 0), n_cells_))
        value = share > 0 ? cell_mean[v] + share * (value - cell_mean[v]) : cell_mean[v];
  }
}

void SubcellStates::assess(const Equations &equations, const unsigned dim, const double *volumes)
{
  const std::size_t n = equations.n_variables();
  std::vector<double> storage((n + 1 + dim) * n_cells_);
  const Batch verdicts = Batch(storage.data(), n_cells_).from_component(n);
  equations.assess(U(), dim, {storage.data(), n_cells_}, verdicts, verdicts.from_component(1));
  unphysical.clear();
  for (std::size_t i = 0; i < n_cells_; ++i)
    if (verdicts(0, i) == 0)
      unphysical.push_back(i);
  for (unsigned d = 0; d < dim; ++d)
    speeds[d] = largest_of(verdicts.from_component(1 + d), 1);

  mean.resize(n);
  extremes.resize(2 * n);
  for (std::size_t v = 0; v < n; ++v) {
    mean[v] = mean_of(&U()(v, 0), volumes, n_cells_);
    extremes[v] = largest_of(U().from_component(v), 1);
    extremes[n + v] = largest_of(U().from_component(v), -1);
  }
  thinnest = -largest_of({volumes, n_cells_}, -1) / mean_of(volumes, nullptr, n_cells_);
}
} // namespace wavefan::pnpm
