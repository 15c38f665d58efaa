#include "gauges.h"

#include <wavefan/base/large_pages.h>
#include <wavefan/base/matrix.h>
#include <wavefan/output/progress.h>
#include <wavefan/riemann/registry.h>
#include <wavefan/simulation/case.h>

#include <random>

namespace benchmark
{
namespace
{
using namespace wavefan;

/// The least over a fifth of a second: other work on the machine can only add to it.
template <typename Work>
double seconds_of(const Work &work)
{
  double least = std::numeric_limits<double>::infinity();
  for (const Stopwatch all; all.seconds() < 0.2;) {
    const Stopwatch one;
    work();
    least = min(least, one.seconds());
  }
  return least;
}

double peak_flops()
{
  constexpr std::size_t n_chains = 12, n_steps = 100000;
  volatile double factor = 0.5, sink = 0;
  const double seconds = seconds_of([&] {
    const Pack a = double(factor);
    auto x = Vector<Pack, n_chains>::generate([&](const std::size_t k) { return a + double(k); });
    for (std::size_t step = 0; step < n_steps; ++step)
      unrolled<n_chains>([&](const std::size_t k) { x[k] = a * x[k] + a; });
    sink = least_lane(dot(x, x));
  });
  return 2. * n_lanes * n_chains * n_steps / seconds;
}

/// McCalpin's triad, on arrays far larger than the caches.
double peak_bandwidth()
{
  constexpr std::size_t n = 20'000'000 / n_lanes;
  std::pmr::vector<Pack> a(n, 0., large_pages()), b(n, 1., large_pages()), c(n, 2., large_pages());
  volatile double sink = 0;
  const double seconds = seconds_of([&, a = a.data(), b = b.data(), c = c.data()] {
    for (std::size_t i = 0; i < n; ++i)
      a[i] = b[i] + 3. * c[i];
    sink = a[n / 2][0];
  });
  return 3. * n * sizeof(Pack) / seconds;
}

constexpr std::size_t n_faces = 128;

/// Primitive states a little way from the left state of a shock tube to its right one.
std::vector<double> some_states(const Problem &problem, std::mt19937 &random)
{
  const std::size_t n = problem.equations->n_variables();
  const std::array events{-0.9, 0.9, 0., 0., 0., 0., 0., 0.};
  std::vector<double> ends(2 * n), states(n * n_faces);
  problem.initial_state->checked_conserved({events.data(), 2}, {ends.data(), 2});
  for (std::size_t i = 0; i < n_faces; ++i) {
    const double share = std::uniform_real_distribution(0., 0.1)(random);
    for (std::size_t v = 0; v < n; ++v)
      states[v * n_faces + i] = std::lerp(ends[2 * v], ends[2 * v + 1], share);
  }
  problem.equations->recover({states.data(), n_faces}, {states.data(), n_faces});
  return states;
}
} // namespace

Json measure_core()
{
  return {{"lanes", n_lanes}, {"flops", peak_flops()}, {"bytes", peak_bandwidth()}};
}

Json time_solvers(const RunRequest &request)
{
  const Case settings(Parameters(request.case_file, request.overrides));
  const Equations &equations = *settings.problem.equations;
  const std::size_t n = equations.n_variables();

  // Four sets of states, a normal, and room for the results.
  Packs memory((6 * n + 4) * n_faces / n_lanes, 0.);
  const Batch all = as_batch(memory.data(), n_faces / n_lanes);
  const auto part = [&](const std::size_t k) { return all.from_component(k * n); };
  std::mt19937 random(1);
  for (std::size_t k = 0; k < 4; ++k)
    std::ranges::copy(some_states(settings.problem, random), part(k).data);
  const Batch normals = part(6).from_component(1);
  std::fill_n(normals.data, n_faces, 1.);

  const auto nanoseconds_of = [](const auto &solve) {
    constexpr unsigned n_times = 10;
    return 1e9 / (n_times * n_faces) * seconds_of([&] {
             for (unsigned i = 0; i < n_times; ++i)
               solve();
           });
  };
  const Registry &registry = Registry::instance();
  Json times;
  for (const std::string &name : registry.fluxes_for(typeid(equations))) {
    const std::unique_ptr<NumericalFlux> flux = registry.make_flux(equations, name);
    times[name] = nanoseconds_of(
        [&] { flux->evaluate(Given::primitive, part(0), part(1), normals, part(4)); });
  }
  for (const std::string &name : registry.vertex_solvers_for(typeid(equations))) {
    const std::unique_ptr<VertexSolver> solver = registry.make_vertex_solver(equations, name);
    times["vertex " + name] = nanoseconds_of([&] {
      solver->evaluate({0, 1, part(0), part(1), part(2), part(3), normals}, part(4), part(5),
                       part(6));
    });
  }
  return {{"system", registry.entry_of(equations).title()}, {"nanoseconds", times}};
}
} // namespace benchmark
