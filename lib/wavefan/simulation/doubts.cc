#include <wavefan/simulation/doubts.h>

#include <wavefan/analysis/measures.h>
#include <wavefan/riemann/face/substructure.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
/// The places in the state of any fluid.
constexpr unsigned density = 0, velocity = 1;

bool is_gas(const Equations &equations)
{
  return equations.is_fluid() || equations.variables().sound_speed;
}

/// From a fluid's velocity and its largest signal speeds along the axes.
double fast_speed(const Point &v, const ConstBatch speeds)
{
  return max({speeds(0, 0) - abs(v[0]), speeds(1, 0) - abs(v[1]), speeds(2, 0) - abs(v[2])});
}

double gas_pressure(const Variables &roles, const ConstBatch W, const std::size_t i)
{
  return roles.pressure ? W(*roles.pressure, i) : square(roles.sound_speed.value()) * W(density, i);
}

/// The extremes of a fluid over the mesh.
class Extremes
{
public:
  Extremes(const Grid &grid, const Equations &equations, const Scheme &scheme)
      : n_(equations.n_variables()), largest_(2 * n_ + 5, std::numeric_limits<double>::lowest())
  {
    const Scheme::Means means = scheme.stored_means();
    const Buffer W(equations.primitive(),
                   std::size_t(power<double>(scheme.zones_per_edge(), grid.dim()))),
        speeds(3, W.size), verdicts(1, W.size);
    for (CellIndex c = 0; c < grid.n_owned(); ++c) {
      const ConstBatch U = means(c);
      equations.assess(U, 3, W, verdicts, speeds);
      const double h = pow(scheme.zone_volume(c), 1. / grid.dim());
      for (std::size_t i = 0; i < U.size; ++i) {
        const Point v = point_at(W.from_component(velocity), i);
        const double c_fast = fast_speed(v, speeds.part(i, 1));
        for (std::size_t k = 0; k < n_; ++k) {
          raise(2 * k, W(k, i));
          raise(2 * k + 1, -W(k, i));
        }
        raise(2 * n_, norm(v) / c_fast);
        raise(2 * n_ + 1, c_fast);
        raise(2 * n_ + 2, norm(v) / h);
        raise(2 * n_ + 3, gas_pressure(equations.variables(), W, i));
        raise(2 * n_ + 4, -gas_pressure(equations.variables(), W, i));
      }
    }
    grid.ranks().max(largest_);
  }

  double largest(const std::size_t v) const { return largest_[2 * v]; }
  double range(const std::size_t v) const { return largest_[2 * v] + largest_[2 * v + 1]; }
  double range_of_vector(const std::size_t v) const
  {
    return std::hypot(range(v), range(v + 1), range(v + 2));
  }
  double range_of_pressure() const { return largest_[2 * n_ + 3] + largest_[2 * n_ + 4]; }
  double mach() const { return largest_[2 * n_]; }
  double sound_speed() const { return largest_[2 * n_ + 1]; }
  double zones_per_time() const { return largest_[2 * n_ + 2]; }

private:
  void raise(const std::size_t i, const double value) { largest_[i] = max(largest_[i], value); }

  std::size_t n_;
  std::vector<double> largest_;
};

/// Whether it has eddies that have lasted long enough to matter. In a sound wave the pressure
/// changes by rho c du, and in an Alfven wave the field by sqrt(rho) du; in slow flow by far less.
bool is_slow_flow(const Extremes &flow, const Settings &settings, const double time,
                  const double initial_mach)
{
  const Problem &problem = settings.problem;
  const double du = flow.range_of_vector(velocity);
  const double rho = flow.largest(density);
  const std::optional<unsigned> B = problem.equations->variables().magnetic_field;
  const bool is_sound = flow.range_of_pressure() > 0.5 * rho * flow.sound_speed() * du;
  const bool is_alfvenic = B && flow.range_of_vector(*B) > 0.5 * sqrt(rho) * du;
  const bool is_uniform = du < 0.1 * flow.mach() * flow.sound_speed() ||
                          flow.mach() < (settings.time.is_steady ? 1e-7 : 1e-5);
  // Eddies that the scheme has worn down have passed more zones than their last speed shows.
  const double zones_passed = flow.zones_per_time() * time * max(1., initial_mach / flow.mach());
  return !is_uniform && !is_alfvenic && (!is_sound || problem.sources.exist()) &&
         (settings.time.is_steady || zones_passed > 2);
}

/// Whether a closed box has lost most of its motion, and holds it neither as sound nor in a field.
bool has_died_away(const Extremes &flow, const InitialFlow &initial, const Problem &problem)
{
  const double du = initial.range_of_velocity;
  const double rho = flow.largest(density);
  const std::optional<unsigned> B = problem.equations->variables().magnetic_field;
  return problem.boundaries.are_closed() && !problem.sources.exist() && !problem.diffusion &&
         du > 1e-5 * flow.sound_speed() && flow.range_of_vector(velocity) < 0.5 * du &&
         flow.range_of_pressure() < 0.1 * rho * flow.sound_speed() * du &&
         (!B || flow.range_of_vector(*B) < 0.1 * sqrt(rho) * du);
}

/// The most zones that a solid would have passed at an open boundary, at its present speed.
double zones_through_boundary(const Problem &problem, const Grid &grid, const Scheme &scheme,
                              const double time)
{
  const Scheme::Means means = scheme.stored_means();
  const Variables &roles = problem.equations->variables();
  std::array most{0.};
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (unsigned f = 0; f < grid[c].n_faces(); ++f) {
      const Link &link = grid[c].links[f];
      if (!link.at_boundary() || problem.boundaries[link.boundary].mirror() != nullptr)
        continue;
      const ConstBatch U = means(c);
      const Point per_depth =
          scheme.zones_per_edge() / grid.volume(c) * grid[c].geometry.area_normal(f, Point::zero());
      for (std::size_t i = 0; i < U.size; ++i)
        most[0] = max(most[0], abs(dot(point_at(U.from_component(*roles.velocity), i), per_depth)) /
                                   U(roles.density, i));
    }
  grid.ranks().max(most);
  return most[0] * time;
}

/// The share of the zones in which blocks can let noise grow slowly, now or at the start. By
/// wavefan-stability that takes flow above a tenth of the fast speed, and a low plasma beta. On
/// limited zones of order 2 it also takes a length of over 3 widths. WENO does so at any beta above
/// Mach 8.
double share_of_fragile_zones(const Settings &settings, const Grid &grid, const Scheme &scheme)
{
  const auto *options = std::get_if<blocks::Options>(&settings.method.options);
  const Equations &equations = *settings.problem.equations;
  const std::optional<unsigned> B = equations.variables().magnetic_field;
  if (options == nullptr || !B)
    return 0;

  const double least_beta = options->M > 1 && settings.solvers.vertex_solver ? 1.5 : 0.1;
  const auto share_in = [&](const ConstBatch U) {
    const Buffer W(equations.primitive(), U.size), speeds(3, U.size), verdicts(1, U.size);
    equations.assess(U, 3, W, verdicts, speeds);
    double n = 0;
    for (std::size_t i = 0; i < U.size; ++i) {
      const Point v = point_at(W.from_component(velocity), i);
      const Point field = point_at(W.from_component(*B), i);
      const double mach = norm(v) / fast_speed(v, speeds.part(i, 1));
      if ((2 * gas_pressure(equations.variables(), W, i) < least_beta * dot(field, field) &&
           mach > 0.1) ||
          (options->M > 1 && mach > 8))
        ++n;
    }
    return n / double(U.size);
  };

  const Scheme::Means means = scheme.stored_means();
  const Buffer initial(equations.conserved());
  std::array sum{0.};
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    std::vector<double> areas(grid[c].n_faces());
    for (unsigned f = 0; f < areas.size(); ++f)
      areas[f] = norm(grid[c].geometry.area_normal(f, Point::zero()));
    if (options->M < 2 && options->limiter && std::ranges::max(areas) < 3 * std::ranges::min(areas))
      continue;
    settings.problem.initial_state->conserved(
        as_batch(join(grid[c].geometry.centroid(), 0.).entries), initial);
    sum[0] += max(share_in(means(c)), share_in(initial));
  }
  grid.ranks().sum(sum);
  return sum[0] / double(grid.n_global());
}

/// The share by which the angular momentum about the axis has changed, if nothing can exert a
/// torque.
double drift_of_swirl(const Problem &problem, const Grid &grid, const Scheme &scheme)
{
  if (!problem.is_revolved() || !problem.boundaries.are_closed() ||
      problem.boundaries.have_friction() || problem.sources.exist() ||
      problem.equations->variables().magnetic_field)
    return 0;

  // Both totals come from the zones' means, so that they have the same error.
  constexpr unsigned swirl = velocity + 2;
  const unsigned n = scheme.zones_per_edge();
  const Scheme::Means means = scheme.stored_means();
  const Buffer U(problem.equations->conserved());
  std::array<double, 2> sums{}; // of the change, and of the size at the start
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Geometry &cell = grid[c].geometry;
    const Quadrature &rule = quadrature(cell.shape, 7);
    for (unsigned zone = 0; zone < n * n; ++zone) {
      const Point corner{double(zone % n), std::floor(double(zone) / n), 0.};
      double start = 0, weights = 0;
      for (std::size_t q = 0; q < rule.size(); ++q) {
        const Point x = cell.position((corner + rule.points[q]) / double(n));
        problem.start().conserved(as_batch(join(x, 0.).entries), U);
        start += rule.weights[q] * x[1] * U(swirl, 0);
        weights += rule.weights[q] * x[1];
      }
      const double lever = scheme.swept_volume(c, zone) * scheme.circumference(c, zone);
      sums[0] += lever * (means(c)(swirl, zone) - start / weights);
      sums[1] += lever * abs(start / weights);
    }
  }
  grid.ranks().sum(sums);
  return sums[1] > 0 ? abs(sums[0]) / sums[1] : 0;
}

/// The largest size of a cell over its diffusivity.
double largest_size_over_diffusivity(const Diffusion &diffusion, const Grid &grid,
                                     const Scheme &scheme)
{
  const Scheme::Means means = scheme.stored_means();
  const Buffer nu(1);
  std::array most{0.};
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    diffusion.diffusivities(means(c), nu);
    most[0] = max(most[0], pow(grid.volume(c), 1. / grid.dim()) / nu(0, 0));
  }
  grid.ranks().max(most);
  return most[0];
}

/// That takes a density ratio of 10 if all waves are retained, and of 200 with a magnetic field.
bool can_stir_contacts(const Settings &settings, const Extremes &flow)
{
  const auto *options = std::get_if<blocks::Options>(&settings.method.options);
  if (options == nullptr || options->stepping == blocks::Stepping::ader ||
      !settings.solvers.vertex_solver)
    return false;
  const double ratio = flow.largest(density) / (flow.largest(density) - flow.range(density));
  if (read_retained_waves(settings.parameters.subsection("Scheme").unused()) == Retained::all)
    return ratio > 10;
  return ratio > 200 && settings.problem.equations->variables().magnetic_field;
}
} // namespace

std::string RepairedTotal::describe() const
{
  return fmt::format("repairs of unphysical cells have changed the total {} by {:.3g}%", name,
                     100 * share);
}

RepairedTotal most_repaired(const Grid &grid, const Equations &equations, const Scheme &scheme,
                            const Summary &summary)
{
  const std::size_t n = equations.n_variables();
  std::vector<double> sizes(n);

  const Scheme::Means means = scheme.stored_means();
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Buffer of_zones = equations.sizes(means(c));
    for (std::size_t i = 0; i < n * of_zones.size; ++i)
      sizes[i / of_zones.size] += scheme.swept_volume(c, i % of_zones.size) * of_zones.all()[i];
  }
  grid.ranks().sum(sizes);

  const std::vector<double> now = totals(grid, equations, scheme);
  RepairedTotal worst;
  for (std::size_t v = 0; v < n; ++v) {
    const auto &[name, added] = summary.repairs[v];
    const bool is_scalar = name == "mass" || name == "energy";
    const double size =
        max(abs(summary.initial_totals[v].second), is_scalar ? abs(now[v] - added) : sizes[v]);
    if (abs(added) > worst.share * size)
      worst = {name, abs(added) / size};
  }
  return worst;
}

InitialFlow::InitialFlow(const Problem &problem, const Grid &grid)
{
  if (!is_gas(*problem.equations))
    return;
  const Buffer U(problem.equations->conserved()), W(problem.equations->primitive()), speeds(3),
      verdict(1);
  std::vector largest(7, std::numeric_limits<double>::lowest()); // of v, of -v, and the Mach number
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (const Point &x : mapped(quadrature(grid[c].shape(), 7), grid[c].geometry).points) {
      problem.initial_state->conserved(as_batch(join(x, 0.).entries), U);
      problem.equations->assess(U, 3, W, verdict, speeds);
      const Point v = point_at(W.from_component(velocity), 0);
      const auto found = join(v, -v, norm(v) / fast_speed(v, speeds));
      for (std::size_t i = 0; i < largest.size(); ++i)
        largest[i] = std::fmax(largest[i], found[i]);
    }
  grid.ranks().max(largest);
  mach = largest[6];
  range_of_velocity =
      std::hypot(largest[0] + largest[3], largest[1] + largest[4], largest[2] + largest[5]);
}

std::vector<std::string> doubts_about_flow(const Settings &settings, const Grid &grid,
                                           const Scheme &scheme, const double time,
                                           const bool corrects_low_mach)
{
  const Problem &problem = settings.problem;
  if (grid.dim() == 1)
    return {};
  // The error in a solid's compatibility stands still, and at a boundary the motion feeds it.
  if (const Variables &roles = problem.equations->variables();
      roles.deformation && roles.velocity &&
      zones_through_boundary(problem, grid, scheme, time) > 5)
    return {"the solid has moved through an open boundary by more than 5 cells, which lets errors "
            "in its deformation grow. Solve it in a frame in which it rests"};
  if (!is_gas(*problem.equations))
    return {};
  const Extremes flow(grid, *problem.equations, scheme);
  std::vector<std::string> doubts;
  const double least_mach = settings.method.least_mach_number();
  const char *const remedy = "Compare with a finer mesh, or with pnpm of a higher Scheme/N";
  if (!corrects_low_mach && flow.range_of_vector(velocity) < 4 * least_mach * flow.sound_speed()) {
    const InitialFlow initial(problem, grid);
    if (const double mach = max(flow.mach(), initial.mach);
        mach < least_mach && is_slow_flow(flow, settings, time, initial.mach))
      doubts.push_back(
          fmt::format("the flow reaches only Mach {:.2g}, and the scheme's dissipation, "
                      "which goes with the speed of sound, may have spoilt it. {}",
                      mach, remedy));
    else if (initial.range_of_velocity < 4 * least_mach * flow.sound_speed() &&
             has_died_away(flow, initial, problem))
      doubts.push_back(fmt::format("the scheme's dissipation has worn down most of the slow motion "
                                   "that the flow began with. {}",
                                   remedy));
  }

  // It grows by a few per cent a step at the most, so only a long run can show it.
  if (time > 100 * scheme.stepper().assessment.stable_step() &&
      share_of_fragile_zones(settings, grid, scheme) > 0.1)
    doubts.emplace_back("in fast magnetised flow, these blocks can let noise grow over many steps. "
                        "Compare with limited blocks of order 2 on square zones");

  if (const double drift = drift_of_swirl(problem, grid, scheme); drift > 0.02)
    doubts.push_back(
        fmt::format("the swirl's angular momentum has changed by {:.2g}%, though nothing exerts a "
                    "torque. Compare with a finer mesh, or with Scheme/M = 1 on blocks",
                    100 * drift));
  if (const auto *pnpm = std::get_if<pnpm::Options>(&settings.method.options);
      pnpm != nullptr && (pnpm->degrees.N > 0 || pnpm->degrees.M > 2) && settings.time.is_steady &&
      problem.diffusion && problem.boundaries.are_closed())
    if (const double reynolds = flow.range_of_vector(velocity) *
                                largest_size_over_diffusivity(*problem.diffusion, grid, scheme);
        reynolds > 300)
      doubts.push_back(
          fmt::format("a cell has a Reynolds number of {:.0f}, at which polynomials can settle in "
                      "a false state. Compare with a finer mesh, or with P0P2",
                      reynolds));
  if (can_stir_contacts(settings, flow))
    doubts.emplace_back("predictor corrector with a vertex solver can let noise grow at contacts "
                        "whose densities differ this much. Compare with Time stepping = ader");
  return doubts;
}
} // namespace wavefan
