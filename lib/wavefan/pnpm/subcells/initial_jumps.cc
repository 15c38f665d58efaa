#include <wavefan/pnpm/subcells/initial_jumps.h>

#include <wavefan/scheme/repair.h>
#include <wavefan/scheme/shores.h>

#include <numeric>

namespace wavefan::pnpm
{
namespace
{
struct Sample
{
  Point xi;
  std::vector<double> U;
};
} // namespace

bool jumps_inside(const StateFunction &state, const Geometry &cell, const Quadrature &rule,
                  const ConstBatch values, const std::span<const double> negligible)
{
  const std::size_t n = negligible.size();
  const Point site = cell.centroid();
  const auto sample_at = [&](const Point &xi) {
    Sample sample{xi, std::vector<double>(n)};
    state.conserved(as_batch(join(cell.position(xi), 0.).entries), as_batch(sample.U),
                    as_batch(site.entries));
    return sample;
  };

  std::vector<Sample> samples;
  samples.reserve(rule.size() + max_vertices);
  for (unsigned q = 0; q < rule.size(); ++q)
    samples.push_back({rule.points[q], vector_of(values, q)});
  const Point centre = cell.reference().centre();
  for (const Point &vertex : cell.reference().vertices)
    samples.push_back(sample_at(centre + 0.999 * (vertex - centre)));

  // The variable that changes most, between the two samples where it does.
  const auto span_of = [&](const std::size_t v) {
    return std::ranges::minmax_element(samples, {}, [v](const Sample &s) { return s.U[v]; });
  };
  const auto change_of = [&](const std::size_t v) {
    return (span_of(v).max->U[v] - span_of(v).min->U[v]) / (negligible[v] + 1e-300);
  };
  std::vector<double> changes(n);
  for (std::size_t v = 0; v < n; ++v)
    changes[v] = change_of(v);
  const std::size_t v = std::ranges::max_element(changes) - changes.begin();
  if (!(changes[v] > 10))
    return false;

  // A jump keeps its size while the way across it is halved, and a smooth change does not.
  Sample low = *span_of(v).min;
  Sample high = *span_of(v).max;
  const double whole = high.U[v] - low.U[v];
  for (unsigned halving = 0; halving < 5 && high.U[v] - low.U[v] > 0.3 * whole; ++halving) {
    Sample middle = sample_at(0.5 * (low.xi + high.xi));
    (2 * middle.U[v] < low.U[v] + high.U[v] ? low : high) = std::move(middle);
  }
  return high.U[v] - low.U[v] > 0.3 * whole;
}

void average_on_subcells(const Problem &problem, const Geometry &cell, const SubMesh &mesh,
                         const Batch means, const unsigned degree)
{
  const std::size_t n_variables = problem.equations->n_variables();
  const Quadrature &reference = quadrature(cell.shape, degree);
  const Buffer xt(4, reference.size()), U(problem.equations->conserved(), reference.size());
  const Buffer sites(3, xt.size);
  const Point site = cell.centroid();
  for (std::size_t q = 0; q < sites.size; ++q)
    set_vector(sites, q, site);

  for (std::size_t s = 0; s < mesh.cells.size(); ++s) {
    const Quadrature rule = mapped(reference, part_of(cell, mesh.cells[s]));
    for (unsigned q = 0; q < rule.size(); ++q)
      set_vector(xt, q, rule.points[q]);
    problem.start().checked_conserved(xt, U, sites);
    level_banks(problem.equations->variables(), U);
    for (std::size_t v = 0; v < n_variables; ++v)
      means(v, s) = std::inner_product(rule.weights.begin(), rule.weights.end(), &U(v, 0), 0.);
  }
  if (degree > 1)
    replace_unphysical(*problem.equations, means, [&](const Batch centres) {
      average_on_subcells(problem, cell, mesh, centres, 1);
    });
}
} // namespace wavefan::pnpm
