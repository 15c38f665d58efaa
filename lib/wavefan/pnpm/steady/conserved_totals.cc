#include <wavefan/pnpm/steady/conserved_totals.h>

namespace wavefan::pnpm
{
std::vector<double> ConservedTotals::totals_of(const Stage &stage, const Unknowns &unknowns,
                                               const std::span<const double> change)
{
  const Discretisation &cells = stage.cells;
  if (coefficients_.length() != cells.n_coefficients)
    coefficients_ = CellTable(cells.grid.n_owned(), cells.n_coefficients);
  std::fill_n(coefficients_.data(), cells.grid.n_owned() * cells.n_coefficients, 0.);
  unknowns.add(coefficients_, 1, change, coefficients_);

  std::vector<double> totals(cells.variables.n);
  BatchState polynomial(cells);
  for (const CellBatch &batch : cells.batches) {
    polynomial.load(batch, coefficients_);
    polynomial.update_mean();
    for (std::size_t v = 0; v < totals.size(); ++v)
      for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
        totals[v] += polynomial.mean(v, 0)[lane] / batch.inverse_volume[lane];
  }
  cells.grid.ranks().sum(totals);
  return totals;
}

void ConservedTotals::find(const Stage &stage, const Unknowns &unknowns, std::vector<double> R)
{
  const std::vector<double> changes = totals_of(stage, unknowns, R);
  std::ranges::transform(R, R.begin(), [](const double value) { return abs(value); });
  const std::vector<double> turnovers = totals_of(stage, unknowns, R);
  for (const unsigned v : unknowns.variables())
    if (abs(changes[v]) < 1e-9 * turnovers[v])
      variables_.push_back(v);
}

void ConservedTotals::keep(const Stage &stage, const Unknowns &unknowns,
                           const std::span<double> change)
{
  const Grid &grid = stage.cells.grid;
  const std::size_t n = unknowns.variables().size();
  std::vector<double> constant(change.size());
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Shape shape = grid[c].shape();
    const Degrees degrees = stage.cells.options.degrees;
    const std::size_t n_ones =
        Space::is_nodal(shape, degrees) ? Space::n_coefficients(shape, degrees) : 1;
    std::fill_n(&constant[c * unknowns.block_size()], n_ones * n, 1.);
  }

  const std::vector<double> excess = totals_of(stage, unknowns, change),
                            whole = totals_of(stage, unknowns, constant);
  for (std::size_t j = 0; j < n; ++j)
    if (const unsigned v = unknowns.variables()[j]; std::ranges::count(variables_, v) > 0)
      for (std::size_t i = j; i < change.size(); i += n)
        change[i] -= excess[v] / whole[v] * constant[i];
}
} // namespace wavefan::pnpm
