#include <wavefan/output/measures.h>

#include <wavefan/mesh/quadrature.h>

namespace wavefan
{
std::vector<double> totals(const Grid &grid, const Equations &equations, const Scheme &scheme)
{
  // Kahan's summation: the totals must show conservation to round-off on any number of cells.
  std::vector<double> sums(equations.n_variables());
  std::vector<double> lost(sums.size());
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const std::span<const double> mean = scheme.cell_mean(c);
    for (std::size_t v = 0; v < sums.size(); ++v) {
      const double term = grid.volume(c) * mean[v] - lost[v];
      const double sum = sums[v] + term;
      lost[v] = (sum - sums[v]) - term;
      sums[v] = sum;
    }
  }
  grid.ranks().sum(sums);
  return sums;
}

Named<ErrorNorms> errors(const Grid &grid, const Equations &equations, Scheme &scheme,
                         const ExactSolution &exact, const double time)
{
  if (exact.variables.empty())
    return {};
  const auto rule_for = [&](const Shape shape) -> const Quadrature & {
    return quadrature(shape, 2 * scheme.degree() + 4);
  };
  const std::size_t n = equations.n_variables();
  std::vector<double> L1(n), L2(n), Linf(n);

  scheme.sample([&](const Shape shape) { return rule_for(shape).points; },
                [&](const CellIndex c, const ConstBatch states) {
                  const Quadrature rule = mapped(rule_for(grid[c].shape()), grid[c].geometry);
                  std::vector<double> storage((2 * n + 4) * rule.size(), time);
                  const Batch computed(storage.data(), rule.size());
                  const Batch expected = computed.from_component(n);
                  const Batch events = expected.from_component(n);
                  for (unsigned q = 0; q < rule.size(); ++q)
                    for (unsigned k = 0; k < 3; ++k)
                      events(k, q) = rule.points[q][k];
                  equations.to_primitive(states, computed);
                  exact.evaluate(events, expected);

                  for (const unsigned v : exact.variables)
                    for (unsigned q = 0; q < rule.size(); ++q) {
                      const double error = abs(computed(v, q) - expected(v, q));
                      L1[v] += grid.volume(c) * rule.weights[q] * error;
                      L2[v] += grid.volume(c) * rule.weights[q] * square(error);
                      Linf[v] = max(Linf[v], error);
                    }
                });

  grid.ranks().sum(L1);
  grid.ranks().sum(L2);
  grid.ranks().max(Linf);
  Named<ErrorNorms> norms;
  for (const unsigned v : exact.variables) // max() passes over a NaN, and a sum does not
    norms.push_back({equations.variables().primitive[v],
                     {L1[v], sqrt(L2[v]), std::isnan(L1[v]) ? L1[v] : Linf[v]}});
  return norms;
}

double max_div_b(const Grid &grid, const unsigned field, Scheme &scheme, const double time)
{
  const std::vector<double> divergence = scheme.field_divergence(time);
  std::vector<double> largest{0, 0};
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const std::span<const double> B = scheme.cell_mean(c).subspan(field);
    largest[0] = max(largest[0], abs(divergence[c]) * pow(grid.volume(c), 1. / grid.dim()));
    largest[1] = max(largest[1], std::hypot(B[0], B[1], B[2]));
  }
  grid.ranks().max(largest);
  return largest[1] > 0 ? largest[0] / largest[1] : 0;
}
} // namespace wavefan
