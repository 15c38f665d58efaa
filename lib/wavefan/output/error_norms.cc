#include <wavefan/output/error_norms.h>

#include <wavefan/mesh/zones.h>

#include <numeric>

namespace wavefan
{
namespace
{
/// The norms of each primitive variable's error on this rank, before the root of L2 is taken.
struct ErrorSums
{
  std::vector<double> L1, L2, Linf;

  explicit ErrorSums(const std::size_t n) : L1(n), L2(n), Linf(n) {}

  void add(const unsigned v, const double volume, const double difference)
  {
    L1[v] += volume * abs(difference);
    L2[v] += volume * square(difference);
    Linf[v] = max(Linf[v], abs(difference));
  }
};

/// The exact primitive variables at some points.
std::vector<double> exact_values(const ExactSolution &exact, const std::size_t n_variables,
                                 const std::vector<Point> &points, const double time)
{
  std::vector<double> events(4 * points.size(), time);
  for (std::size_t q = 0; q < points.size(); ++q)
    for (unsigned k = 0; k < 3; ++k)
      events[k * points.size() + q] = points[q][k];
  std::vector<double> values(n_variables * points.size());
  exact.evaluate({events.data(), points.size()}, {values.data(), points.size()});
  return values;
}

/// The primitive variables of the exact mean state. Where only some are known, or there is a
/// vacuum, they are the means of the primitive variables.
std::vector<double> exact_mean(const Equations &equations, const ExactSolution &exact,
                               const Quadrature &rule, const double time)
{
  const std::size_t n = equations.n_variables();
  std::vector<double> values = exact_values(exact, n, rule.points, time);
  const auto mean_of_values = [&] {
    std::vector<double> mean(n);
    for (std::size_t v = 0; v < n; ++v)
      mean[v] = std::inner_product(rule.weights.begin(), rule.weights.end(),
                                   &values[v * rule.size()], 0.);
    return mean;
  };
  std::vector<double> plain = mean_of_values();
  if (exact.variables.size() < n)
    return plain;

  equations.to_conserved({values.data(), rule.size()}, {values.data(), rule.size()});
  std::vector<double> mean = mean_of_values();
  equations.to_primitive({mean.data(), 1}, {mean.data(), 1});
  return std::isfinite(std::reduce(mean.begin(), mean.end())) ? mean : plain;
}

/// For exact means. In 1D many points cost little, and they resolve the jumps of a Riemann
/// solution.
const Quadrature &rule_for_means(const Shape shape)
{
  return quadrature(shape, shape == Shape::line ? 14 : 5);
}

void add_errors_of_subcells(const Geometry &cell, const Equations &equations,
                            const Polynomials::Subcells &subcells, const ExactSolution &exact,
                            const double time, ErrorSums &sums)
{
  std::vector<double> values(equations.n_variables() * subcells.means.size);
  const Batch computed(values.data(), subcells.means.size);
  equations.to_primitive(subcells.means, computed);
  for (std::size_t s = 0; s < computed.size; ++s) {
    const Geometry part = part_of(cell, subcells.mesh.cells[s]);
    const std::vector<double> expected =
        exact_mean(equations, exact, mapped(rule_for_means(cell.shape), part), time);
    for (const unsigned v : exact.variables)
      sums.add(v, part.volume(), computed(v, s) - expected[v]);
  }
}

void add_errors_of_polynomials(const Grid &grid, const Equations &equations, Scheme &scheme,
                               const ExactSolution &exact, const double time, ErrorSums &sums)
{
  Polynomials &polynomials = *scheme.polynomials();
  const auto rule_for = [&](const Shape shape) -> const Quadrature & {
    return quadrature(shape, 2 * polynomials.degree() + 4);
  };
  const auto add_cell = [&](const CellIndex c, const ConstBatch states) {
    if (const std::optional<Polynomials::Subcells> subcells = polynomials.subcells(c))
      return add_errors_of_subcells(grid[c].geometry, equations, *subcells, exact, time, sums);
    const Quadrature rule = mapped(rule_for(grid[c].shape()), grid[c].geometry);
    const std::vector<double> expected =
        exact_values(exact, equations.n_variables(), rule.points, time);
    std::vector<double> computed(expected.size());
    equations.to_primitive(states, {computed.data(), rule.size()});
    for (const unsigned v : exact.variables)
      for (std::size_t q = 0, i = std::size_t(v) * rule.size(); q < rule.size(); ++q, ++i)
        sums.add(v, grid.volume(c) * rule.weights[q], computed[i] - expected[i]);
  };
  polynomials.sample([&](const Shape shape) { return rule_for(shape).points; }, add_cell);
}

void add_errors_of_means(const Grid &grid, const Equations &equations, Scheme &scheme,
                         const ExactSolution &exact, const double time, ErrorSums &sums)
{
  const Quadrature &reference = rule_for_means(hypercube(grid.dim()));
  Quadrature rule = reference;
  const Scheme::Means means = scheme.means();
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Zones zones(grid[c].geometry, scheme.zones_per_edge());
    std::vector<double> values(equations.n_variables() * zones.size());
    const Batch computed(values.data(), zones.size());
    equations.to_primitive(means(c), computed);
    for (std::size_t zone = 0; zone < zones.size(); ++zone) {
      for (unsigned q = 0; q < rule.size(); ++q)
        rule.points[q] = zones.position(zones.index(zone), reference.points[q]);
      const std::vector<double> expected = exact_mean(equations, exact, rule, time);
      for (const unsigned v : exact.variables)
        sums.add(v, scheme.zone_volume(c), computed(v, zone) - expected[v]);
    }
  }
}
} // namespace

Named<ErrorNorms> errors(const Grid &grid, const Equations &equations, Scheme &scheme,
                         const ExactSolution &exact, const double time)
{
  if (exact.variables.empty())
    return {};
  ErrorSums sums(equations.n_variables());
  (scheme.polynomials() != nullptr ? add_errors_of_polynomials : add_errors_of_means)(
      grid, equations, scheme, exact, time, sums);

  auto &[L1, L2, Linf] = sums;
  grid.ranks().sum(L1);
  grid.ranks().sum(L2);
  grid.ranks().max(Linf);
  Named<ErrorNorms> norms;
  for (const unsigned v : exact.variables) // max() passes over a NaN, and a sum does not
    norms.push_back({equations.variables().primitive[v],
                     {L1[v], sqrt(L2[v]), std::isnan(L1[v]) ? L1[v] : Linf[v]}});
  return norms;
}
} // namespace wavefan
