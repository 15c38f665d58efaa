// Measures the table of stable steps in pnpm/stability.cc.
//
// For each shape and pair of degrees it puts noise on some uniform flows, on a regular and on a
// distorted periodic box, and finds the longest step at which the noise grows in none of them.

#include <wavefan/base/errors.h>
#include <wavefan/base/text.h>
#include <wavefan/pnpm/stability.h>
#include <wavefan/simulation/setup.h>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <map>

namespace
{
using namespace wavefan;
using Keys = std::vector<std::string>;

std::string noisy(const std::string &variable, const double value)
{
  return fmt::format("Initial state/{}={} + 1e-8 * sin(1e4 * sin({} * (129*x + 782*y + 377*z)))",
                     variable, value, int(variable.back()));
}

Keys advection(const std::string &velocity)
{
  return {"Equations/System=advection", "Equations/Velocity=" + velocity, noisy("u", 0)};
}

Keys gas(const std::string &flux, const double mach)
{
  return {"Scheme/Flux=" + flux,    noisy("rho", 1.4),        noisy("vx", 0.8 * mach),
          noisy("vy", 0.48 * mach), noisy("vz", 0.36 * mach), noisy("p", 1)};
}

/// The L2 norm of the solution's departure from its mean.
double noise(Scheme &scheme, const Grid &grid)
{
  const Quadrature &rule = quadrature(grid[0].shape(), 2 * scheme.degree());
  std::vector<double> mean(scheme.cell_mean(0).size());
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (std::size_t v = 0; v < mean.size(); ++v)
      mean[v] += grid.volume(c) * scheme.cell_mean(c)[v];

  double sum = 0;
  scheme.sample([&](Shape) { return rule.points; },
                [&](const CellIndex c, const ConstBatch states) {
                  for (std::size_t v = 0; v < mean.size(); ++v)
                    for (unsigned q = 0; q < rule.size(); ++q)
                      sum += grid.volume(c) * rule.weights[q] * square(states(v, q) - mean[v]);
                });
  return sqrt(sum);
}

/// Noise may swell for a while, and it beats. Over the last quarter of the run it must be no higher
/// than over the second.
bool is_stable(Setup &setup, const double limit, const unsigned n_steps)
{
  constexpr unsigned n_looks = 80;
  const std::unique_ptr<Scheme> scheme = setup.make_scheme();
  const double dt = limit * scheme->ladder().stable_step() /
                    pnpm::stability_limit(setup.grid[0].shape(), setup.settings.scheme.degrees);
  const double initial = noise(*scheme, setup.grid);
  std::array<double, 4> peak_of_quarter{};
  try {
    for (unsigned look = 0; look < n_looks; ++look) {
      for (unsigned step = 0; step < n_steps / n_looks; ++step)
        scheme->advance(0, dt);
      double &peak = peak_of_quarter[4 * look / n_looks];
      peak = max(peak, noise(*scheme, setup.grid));
      if (peak > 10 * initial)
        return false;
    }
  } catch (const RunError &) {
    return false;
  }
  return peak_of_quarter[3] < 1.1 * peak_of_quarter[1] + 1e-4 * initial;
}

/// Lowers the limit until this flow is stable, to within 2%. Zero if no step will do.
double lowered(Setup &setup, const double limit, const unsigned n_steps)
{
  double high = limit;
  double low = limit;
  for (double factor = 0.96; !is_stable(setup, low, n_steps); factor *= factor) {
    if (low < 0.2 * limit)
      return 0;
    high = std::exchange(low, low * max(factor, 0.7));
  }
  while (high > 1.021 * low) {
    const double middle = sqrt(low * high);
    (is_stable(setup, middle, n_steps) ? low : high) = middle;
  }
  return low;
}

double measure(const Shape shape, const pnpm::Degrees degrees, const unsigned n_steps,
               const Keys &overrides)
{
  const ReferenceCell &cell = reference_cell(shape);
  const unsigned n_cells =
      std::array{24, degrees.N == 0 ? 12 : 6, degrees.N == 0 ? 4 : 2}[cell.dim - 1];
  const Keys box{"Mesh/Cells=" + joined(Keys(cell.dim, std::to_string(n_cells))),
                 fmt::format("Mesh/Cell shape={}", cell.is_simplex ? "simplex" : "hypercube"),
                 "Mesh/Periodic=" + std::string("x,y,z").substr(0, 2 * cell.dim - 1),
                 fmt::format("Scheme/N={}", degrees.N),
                 fmt::format("Scheme/M={}", degrees.M),
                 "Scheme/Limiter=none"};

  double limit = min(1., 1.6 / (2 * degrees.N + 1));
  for (const char *distortion : {"Mesh/Distortion=0", "Mesh/Distortion=0.2"})
    for (Keys keys : {advection("1, 0, 0"), advection("1, 1, 1"), advection("1, -1, 0.4"),
                      gas("rusanov", 0), gas("hllc", 0), gas("hllc", 1)}) {
      keys.insert(keys.end(), box.begin(), box.end());
      keys.emplace_back(distortion);
      keys.insert(keys.end(), overrides.begin(), overrides.end());
      Setup setup(world(), {}, keys);
      limit = limit > 0 ? lowered(setup, limit, n_steps) : 0;
    }
  return limit;
}
} // namespace

int main(const int argc, const char *const *argv)
try {
  std::map<std::string, Shape> shapes;
  for (const Shape shape :
       {Shape::line, Shape::triangle, Shape::quad, Shape::tetrahedron, Shape::hexahedron})
    shapes[reference_cell(shape).plural] = shape;

  std::string shape;
  std::vector<unsigned> stored{0, 1, 2, 3, 4, 5};
  std::vector<unsigned> reconstructed = stored;
  unsigned n_steps = 1600;
  Keys overrides;
  CLI::App app("Measures stable steps: a row for each N, a column for each M from N on.");
  app.add_option("shape", shape)->required()->check(CLI::IsMember(shapes));
  app.add_option("-N", stored, "Only these rows")->check(CLI::Range(pnpm::max_degree));
  app.add_option("-M", reconstructed, "Only these columns")->check(CLI::Range(pnpm::max_degree));
  app.add_option("--steps", n_steps, "In each trial")->check(CLI::Range(100, 1000000));
  app.add_option("--set", overrides, "Override a key in each trial");
  CLI11_PARSE(app, argc, argv);

  for (const unsigned N : stored) {
    for (const unsigned M : reconstructed)
      if (M >= N) {
        fmt::print("P{}P{} {:.4f}  ", N, M, measure(shapes.at(shape), {N, M}, n_steps, overrides));
        std::fflush(stdout);
      }
    fmt::print("\n");
  }
} catch (const std::exception &error) {
  std::fputs(error.what(), stderr);
  return 1;
}
