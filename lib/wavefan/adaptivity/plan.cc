#include <wavefan/adaptivity/plan.h>

#include <wavefan/adaptivity/buffer.h>
#include <wavefan/adaptivity/probing.h>

namespace wavefan::adaptivity
{
namespace
{
/// Merging makes smooth data four times as rough, and must not call for a split at once.
constexpr double share_that_merges = 1. / 6;

/// How far a cap raises the threshold before a level is given up. Half a shock on a finer level is
/// noisy, but better than no refinement at all.
constexpr unsigned most_on_a_level = 8;
constexpr unsigned most_on_last_level = 256;

/// With their parts, the sides of more cells could not be numbered in 32 bits.
constexpr double max_adaptive_cells = 2e8;

/// The lifetime where nothing moves, and dt is infinite.
constexpr double for_ever = 1e100;
} // namespace

Plan::Plan(const Options &options, const Problem &problem, const Grid &grid, Scheme &scheme,
           const Occasion &occasion)
    : options_(options), grid_(grid), scheme_(scheme), may_merge_(occasion.may_merge),
      vicinity_(grid, scheme.vicinity()), is_kept_fine_(grid.n_owned())
{
  VariableScales scales(*problem.equations, grid.dim(), options.variables);
  features_ = scheme.features(scales, options.threshold);
  if (occasion.flags != nullptr) {
    std::vector<int> levels(grid.n_owned());
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      levels[c] = int(grid[c].level) + (*occasion.flags)[c];
    settle(std::move(levels));
    return;
  }
  if (occasion.initial_pass)
    find_spots(problem, scales, *occasion.initial_pass);
  if (options.keep_fine)
    keep_region_fine(occasion.time);
  lifetime = min(find_lifetime(occasion.dt), for_ever);
  // The last step on this mesh may end after its lifetime.
  if (options.keep_fine && options.keep_fine->moves() && lifetime < for_ever)
    keep_region_fine({occasion.time, occasion.time + lifetime + occasion.dt});

  const int finest = int(settle_below_cap());
  if (options.keep_fine) {
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      lacks_levels = lacks_levels || (is_kept_fine_[c] && int(grid[c].level) + 1 < finest);
    lacks_levels = grid.ranks().any(lacks_levels);
  }
}

unsigned Plan::settle_below_cap()
{
  const double most_cells =
      min(max_adaptive_cells,
          options_.max_cells / power<double>(scheme_.zones_per_edge(), grid_.dim()));
  for (unsigned finest = options_.levels;; --finest)
    for (unsigned factor = 1; factor <= (finest == 1 ? most_on_last_level : most_on_a_level);
         factor *= 2) {
      settle(wanted_levels(factor * options_.threshold, finest));
      if (n_cells <= most_cells || finest == 0)
        return finest;
      is_capped = true;
    }
}

void Plan::keep_region_fine(const Interval &times)
{
  const auto [is_met, is_sure] =
      options_.keep_fine->cover(grid_, {options_.levels, scheme_.zones_per_edge()}, times);
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    is_kept_fine_[c] = is_kept_fine_[c] || is_met[c];
  is_sure_of_region = is_sure_of_region && is_sure;
}

void Plan::find_spots(const Problem &problem, const VariableScales &scales, const unsigned level)
{
  // Coarser cells were searched in an earlier pass.
  const auto is_new = [&](const CellIndex c) { return grid_[c].level == level; };
  double n_new = 0;
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    n_new += is_new(c) ? 1 : 0;
  // However large the mesh is, a starting cell gets its least samples.
  constexpr double shared_samples = 1e6;
  constexpr double least_samples = 64;
  const double share = shared_samples / (8 + grid_.ranks().sum(n_new));
  const double n_samples = level == 0 ? max(share, least_samples) : share;
  const auto per_edge =
      unsigned(min(std::ldexp(scheme_.zones_per_edge(), int(options_.levels) - int(level)),
                   pow(n_samples, 1. / grid_.dim()) + 1e-9));
  if (per_edge <= scheme_.zones_per_edge() || options_.variables.empty())
    return;

  SpotFinder finder(problem.start(), *problem.equations, scales, grid_.domain(), per_edge);
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    if (Feature &feature = features_[c]; is_new(c) && feature.roughness <= options_.threshold)
      if (const double roughness = finder.roughness(grid_[c].geometry);
          roughness > options_.threshold)
        feature = {roughness, bounds_of(grid_[c].geometry), feature.speed};
}

// While features may need levels that the mesh lacks, it is checked as often as if it had them.
double Plan::find_lifetime(const double dt) const
{
  std::array deepest{0., -1.}; // of all cells, and of the rough ones
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    deepest[0] = max<double>(deepest[0], grid_[c].level);
    if (features_[c].roughness > options_.threshold || is_kept_fine_[c])
      deepest[1] = max<double>(deepest[1], grid_[c].level);
  }
  grid_.ranks().max(deepest);
  const bool may_deepen =
      deepest[0] < options_.levels && (deepest[1] < 0 || deepest[1] == deepest[0]);
  return max(dt, std::ldexp(double(options_.interval) * dt,
                            may_deepen ? int(deepest[0]) - int(options_.levels) : 0));
}

std::vector<int> Plan::wanted_levels(const double threshold, const unsigned finest)
{
  // Requests pass between starting cells, and those may differ in size.
  const auto head_start = [&](const CellIndex c) {
    return int(grid_[c].key.depth() - grid_[c].level - grid_.trees().base_depth());
  };
  std::vector<RefinementRequest> requests(grid_.n_owned());
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    if (const auto &[roughness, place, speed] = features_[c]; roughness > threshold) {
      const unsigned level = min(grid_[c].level + 1, finest);
      const double zone = std::ldexp(pow(scheme_.zone_volume(c), 1. / grid_.dim()),
                                     int(grid_[c].level) - int(level));
      // On a regular mesh many requests would tie, and round-off would choose among them.
      const double edge = 1 + 1e-6 * (1 - 1 / (1 + roughness));
      requests[c] = {place, edge * max(speed * lifetime, zone), double(level) + head_start(c)};
    }

  std::vector<int> levels = spread(grid_, vicinity_, std::move(requests));
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    levels[c] = is_kept_fine_[c] ? int(finest) : min(levels[c] - head_start(c), int(finest));
    if (features_[c].roughness > share_that_merges * threshold)
      levels[c] = max(levels[c], int(min(grid_[c].level, finest)));
    if (!may_merge_)
      levels[c] = max(levels[c], int(grid_[c].level));
  }
  return levels;
}

void Plan::settle(std::vector<int> levels)
{
  const unsigned n_children = 1U << grid_.dim();
  for (bool is_refused = true; grid_.ranks().any(is_refused);) {
    changes = balance(grid_, vicinity_, levels);
    is_refused = false;
    for (CellIndex c = 0; c < grid_.n_owned(); c += changes[c] == merges ? n_children : 1) {
      if (changes[c] != merges)
        continue;
      if (!parents.contains(c))
        parents[c] = scheme_.merge(c);
      if (!parents[c]) {
        levels[c] = int(grid_[c].level);
        is_refused = true;
      }
    }
  }

  std::array counts{0., 0.};
  for (const Change change : changes) {
    counts[0] += change == stays ? 1. : change == splits ? n_children : 1. / n_children;
    counts[1] += change == stays ? 0 : 1;
  }
  grid_.ranks().sum(counts);
  n_cells = counts[0];
  changes_anything = counts[1] > 0;
}
} // namespace wavefan::adaptivity
