#include <wavefan/pnpm/subcells/states.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/physics/extended/scalars.h>

#include <numeric>

namespace wavefan::pnpm
{
namespace
{
/// Only the departures from the first value are summed, so that a constant is kept to the last bit.
double mean_of(const std::span<const double> values, const std::span<const double> volumes)
{
  const double total =
      volumes.empty() ? double(values.size()) : std::reduce(volumes.begin(), volumes.end());
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    sum += (volumes.empty() ? 1 : volumes[i]) * (values[i] - values[0]);
  return values[0] + sum / total;
}

/// Of one component, each times a factor.
double largest_of(const ConstBatch values, const std::size_t component, const double factor = 1)
{
  return -least_lane(least_in_lanes(values.from_component(component), -factor));
}
} // namespace

void SubcellStates::shift_to(const std::span<const double> cell_mean,
                             const std::span<const double> volumes)
{
  for (std::size_t v = 0; v < cell_mean.size(); ++v) {
    const double shift = cell_mean[v] - mean_of(U[v], volumes);
    for (double &value : U[v])
      value += shift;
  }
}

void SubcellStates::squeeze(const Equations &equations, const std::span<const double> cell_mean)
{
  for (const double share : {0.7, 0.5, 0.3, 0.}) {
    if (equations.are_all_admissible(U))
      break;
    for (std::size_t v = 0; v < cell_mean.size(); ++v)
      for (double &value : U[v])
        value = share > 0 ? cell_mean[v] + share * (value - cell_mean[v]) : cell_mean[v];
  }
  draw_scalars_into_range(equations.variables(), cell_mean, U, U);
}

void SubcellStates::assess(const Equations &equations, const unsigned dim,
                           const std::span<const double> volumes)
{
  const std::size_t n = equations.n_variables();
  const Buffer found(n + 1 + dim, U.size);
  const Batch verdicts = found.slice(n, 1), along_axes = found.slice(n + 1, dim);
  equations.assess(U, dim, found.slice(0, equations.primitive()), verdicts, along_axes);

  unphysical.clear();
  for (std::size_t i = 0; i < U.size; ++i)
    if (verdicts(0, i) == 0)
      unphysical.push_back(i);
  for (unsigned d = 0; d < dim; ++d)
    speeds[d] = largest_of(along_axes, d);

  mean.resize(n);
  extremes.resize(2 * n);
  for (std::size_t v = 0; v < n; ++v) {
    mean[v] = mean_of(U[v], volumes);
    extremes[v] = largest_of(U, v);
    extremes[n + v] = largest_of(U, v, -1);
  }
}
} // namespace wavefan::pnpm
