#include <wavefan/simulation/first_step.h>

#include <wavefan/adaptivity/grouping.h>
#include <wavefan/base/point.h>

namespace wavefan
{
namespace
{
/// Collective. By bisection of its logarithm, so that no rank needs all values.
double median_of(const Grid &grid, const std::vector<double> &values, const double least)
{
  double low = least, high = 1e20 * least;
  for (unsigned halving = 0; halving < 20; ++halving) {
    const double middle = sqrt(low) * sqrt(high);
    const auto n_below = std::ranges::count_if(values, [=](const double x) { return x <= middle; });
    (2 * grid.ranks().sum(double(n_below)) < grid.n_global() ? low : high) = middle;
  }
  return low;
}

/// Collective. The centroid of the first cell with a value as low as this.
Point place_of(const Grid &grid, const std::vector<double> &values, const double least)
{
  const auto found = std::ranges::find_if(values, [=](const double x) { return x <= least; });
  const bool has_one = found != values.end();
  const bool is_first = grid.ranks().count_before(has_one ? 1 : 0) == 0 && has_one;
  Point x = is_first ? grid.centroid(found - values.begin()) : Point::zero();
  grid.ranks().sum(x.entries);
  return x;
}
} // namespace

std::string describe_step(const Grid &grid, const Scheme &scheme, const double cfl,
                          const double longest_step)
{
  const std::vector<double> steps = scheme.stable_steps();
  std::array least{steps.empty() ? no_limit : std::ranges::min(steps)};
  grid.ranks().min(least);

  const Assessment &all = scheme.stepper().assessment;
  const double dt = cfl * all.stable_step();
  const bool is_capped = longest_step > 0 && longest_step < dt;
  if (!is_capped && !std::isfinite(dt))
    return "Step        nothing limits it\n";
  const std::string text =
      fmt::format("Step        dt = {:.3g}, set by ", is_capped ? longest_step : dt);
  if (is_capped)
    return text + "Time/Longest step\n";
  if (all.stable_step() < 0.999 * least[0] &&
      least_lane(all.steps.boundaries) < least_lane(all.steps.waves))
    return text + "a boundary's state\n";
  const double ratio = median_of(grid, steps, least[0]) / least[0];
  return text +
         fmt::format("{}the cell at {}; the median cell allows {}\n",
                     all.stable_step() < all.step_of_fluxes()           ? "the sources in "
                     : all.step_of_fluxes() < 0.5 * all.step_of_waves() ? "diffusion in "
                                                                        : "",
                     describe(place_of(grid, steps, (1 + 1e-9) * least[0]), grid.dim()),
                     ratio < 1.005 ? "the same" : fmt::format("{:.3g} times as much", ratio));
}

std::string describe_local_steps(const Grid &grid, const Scheme &scheme,
                                 const LocalStepRules &rules)
{
  if (rules.use == LocalStepRules::Use::never)
    return "";
  const adaptivity::Grouping grouping = adaptivity::group_cells(grid, scheme.paces(), rules);
  if (grouping.sizes.size() == 1)
    return grouping.ideal_gain < 1.2
               ? ""
               : fmt::format("Local steps none for now: the ideal gain of {:.2g} would not pay\n",
                             grouping.ideal_gain);

  std::vector<double> counts;
  for (const ClusterSize &size : grouping.sizes)
    counts.push_back(size.n_cells);
  return fmt::format(
      "Local steps clusters of {} cells; expect a gain of {:.3g}, of an ideal {:.3g}\n",
      fmt::join(counts, ", "), grouping.gain, grouping.ideal_gain);
}
} // namespace wavefan
