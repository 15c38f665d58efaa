#include <wavefan/analysis/measures.h>

#include <wavefan/mesh/geometry/zones.h>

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
Buffer exact_values(const ExactSolution &exact, const Equations &equations,
                    const std::vector<Point> &points, const double time)
{
  Buffer xt(4, points.size());
  for (std::size_t q = 0; q < points.size(); ++q)
    set_vector(xt, q, join(points[q], time));
  Buffer W(equations.primitive(), points.size());
  exact.evaluate(xt, W);
  return W;
}

/// The primitive variables of the exact mean state. Where only some are known, or there is a
/// vacuum, they are the means of the primitive variables.
std::vector<double> exact_mean(const Equations &equations, const ExactSolution &exact,
                               const Quadrature &rule, const double time)
{
  const auto mean_of = [&](const ConstBatch values) {
    std::vector<double> mean(equations.n_variables());
    for (std::size_t v = 0; v < mean.size(); ++v)
      mean[v] = std::inner_product(rule.weights.begin(), rule.weights.end(), values[v].begin(), 0.);
    return mean;
  };
  const Buffer W = exact_values(exact, equations, rule.points, time);
  if (exact.variables.size() < equations.variables().n_given())
    return mean_of(W);

  Buffer U(equations.conserved(), rule.size());
  equations.to_conserved(W, U);
  const std::vector<double> mean = vector_of(equations.primitive_of(as_batch(mean_of(U))), 0);
  return std::isfinite(std::reduce(mean.begin(), mean.end())) ? mean : mean_of(W);
}

/// In 1D many points cost little, and they resolve the jumps of a Riemann solution.
const Quadrature &rule_for_means(const Shape shape)
{
  return quadrature(shape, shape == Shape::line ? 14 : 5);
}

void add_errors_of_subcells(const Geometry &cell, const Equations &equations,
                            const Polynomials::Subcells &subcells, const ExactSolution &exact,
                            const double time, ErrorSums &sums)
{
  const Buffer computed = equations.primitive_of(subcells.means);
  for (std::size_t s = 0; s < computed.size; ++s) {
    const Geometry part = part_of(cell, subcells.mesh.cells[s]);
    const std::vector<double> expected =
        exact_mean(equations, exact, mapped(rule_for_means(cell.shape), part), time);
    for (const unsigned v : exact.variables)
      sums.add(v, part.swept_volume(), computed(v, s) - expected[v]);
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
    const Buffer expected = exact_values(exact, equations, rule.points, time);
    const Buffer computed = equations.primitive_of(states);
    for (const unsigned v : exact.variables)
      for (std::size_t q = 0; q < rule.size(); ++q)
        sums.add(v, grid.swept_volume(c) * rule.weights[q], computed(v, q) - expected(v, q));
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
    const Buffer computed = equations.primitive_of(means(c));
    for (std::size_t zone = 0; zone < zones.size(); ++zone) {
      for (unsigned q = 0; q < rule.size(); ++q) {
        rule.points[q] = zones.position(zones.index(zone), reference.points[q]);
        rule.weights[q] =
            reference.weights[q] * zones.weight(zones.index(zone), reference.points[q]);
      }
      const std::vector<double> expected = exact_mean(equations, exact, rule, time);
      for (const unsigned v : exact.variables)
        sums.add(v, scheme.swept_volume(c, zone), computed(v, zone) - expected[v]);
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
