#include <wavefan/adaptivity/buffer.h>

namespace wavefan::adaptivity
{
namespace
{
/// Of the nearest periodic images.
double distance(const Domain &domain, const Bounds &a, const Bounds &b)
{
  Point between = 0.5 * ((a.lower + a.upper) - (b.lower + b.upper));
  for (const Point &period : domain.periods)
    if (const double along = dot(between, period); 2 * abs(along) > dot(period, period))
      between -= std::copysign(1., along) * period;
  const Point half_sizes = 0.5 * ((a.upper - a.lower) + (b.upper - b.lower));
  return norm(Point::generate(
      [&](const std::size_t d) { return max(abs(between[d]) - half_sizes[d], 0.); }));
}

/// The level that a request asks for at some place, and how much further it does so. The cell there
/// passes on the request with the most.
using Demand = std::pair<double, double>;

Demand demand_of(const RefinementRequest &request, const double distance)
{
  // Cells often lie exactly a band away. Round-off must not decide on them, for it changes with the
  // units and the place of the mesh.
  const double n_bands = std::floor(distance / request.reach + 1e-4);
  return {request.level - n_bands, (n_bands + 1) * request.reach - distance};
}
} // namespace

// In each round a cell takes the strongest request that its neighbours had before it, so the result
// does not depend on the order of the cells.
std::vector<int> spread(const Grid &grid, Vicinity &vicinity,
                        std::vector<RefinementRequest> requests)
{
  requests.resize(grid.n_known());
  std::vector<std::uint8_t> is_new(grid.n_known());
  std::vector<Demand> demands(grid.n_owned());
  std::vector<Bounds> bounds(grid.n_owned());
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    demands[c] = demand_of(requests[c], 0);
    is_new[c] = requests[c].level > 0 ? 1 : 0;
    bounds[c] = bounds_of(grid[c].geometry);
  }

  std::vector<std::pair<CellIndex, RefinementRequest>> taken;
  do {
    vicinity.halo.update(requests.data());
    vicinity.halo.update(is_new.data());
    taken.clear();
    for (CellIndex c = 0; c < grid.n_owned(); ++c) {
      const Demand before = demands[c];
      for (const CellIndex other : vicinity.around[c]) {
        if (is_new[other] == 0 || requests[other].level < demands[c].first)
          continue;
        const RefinementRequest &request = requests[other];
        const Demand demand = demand_of(request, distance(grid.domain(), request.place, bounds[c]));
        // Small gains are not worth another round.
        if (demand.first > 0 && demand > demands[c] &&
            demand > Demand(before.first, before.second + 0.02 * request.reach)) {
          demands[c] = demand;
          taken.emplace_back(c, request);
        }
      }
    }
    std::ranges::fill(is_new, 0);
    for (const auto &[c, request] : taken) {
      requests[c] = request;
      is_new[c] = 1;
    }
  } while (grid.ranks().any(!taken.empty()));

  std::vector<int> levels(grid.n_owned());
  std::ranges::transform(demands, levels.begin(),
                         [](const Demand &demand) { return int(demand.first); });
  return levels;
}
} // namespace wavefan::adaptivity
