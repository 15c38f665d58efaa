#include <wavefan/base/lagrange.h>
#include <wavefan/pnpm/reconstruction/forecasts.h>

namespace wavefan::pnpm
{
Forecasts::Forecasts(const Discretisation &cells, const Equations &equations, const FitTable &fits,
                     const BatchOrder &order)
    : present(cells.grid.n_known(), cells.n_coefficients), cells_(cells), equations_(equations),
      read_by_(cells.grid.n_clusters(),
               std::vector<std::vector<CellIndex>>(cells.grid.n_clusters())),
      rows_(cells.grid.n_owned()), own_changes_(cells.options.time_degree * cells.n_coefficients),
      values_(cells.variables.n), mean_(cells.variables)
{
  for (unsigned i = 0; i <= cells.options.time_degree; ++i)
    times_.push_back(double(i) / cells.options.time_degree);

  const Grid &grid = cells.grid;
  std::vector<Cluster> own(grid.n_owned());
  for (CellIndex c = 0; c < own.size(); ++c)
    own[c] = grid.cluster(c);

  std::vector<Cluster> fastest_reader = own;
  const auto note = [&](const CellIndex cell, const Cluster reader) {
    if (grid.owns(cell))
      fastest_reader[cell] = min(fastest_reader[cell], reader);
  };
  for (const CellBatch &batch : cells.batches_of(0, grid.n_clusters() - 1))
    for (const FitView &fit : fits[batch.number])
      for (const LaneIndices &members : fit.members)
        for (const CellIndex member : members)
          note(member, batch.cluster);
  for (unsigned k = 0; k < grid.n_clusters(); ++k)
    for (const CellIndex cell : order.of_clusters[k].stencil_halo.items_to_send())
      note(cell, k);

  std::uint32_t n_rows = 1;
  for (CellIndex c = 0; c < own.size(); ++c)
    if (fastest_reader[c] < own[c]) {
      read_by_[fastest_reader[c]][own[c]].push_back(c);
      rows_[c] = n_rows++;
    }
  changes_ = CellTable(n_rows, own_changes_.size());
}

void Forecasts::show(const State &u, const Beat &beat)
{
  const std::size_t n = present.length();
  for (const CellBatch &batch : cells_.starting_in(beat))
    for (const CellIndex cell : batch.cells)
      std::copy_n(u.coefficients[cell].data(), n, present[cell].data());

  const unsigned n_starting = beat.n_starting(read_by_.size());
  for (unsigned slow = n_starting; slow < read_by_.size(); ++slow) {
    const double share = double(beat.number % beat.period(slow)) / beat.period(slow);
    std::array<double, max_degree> weights{};
    for (std::size_t i = 1; i < times_.size(); ++i)
      weights[i - 1] = lagrange(times_, i, share);

    for (unsigned reader = 0; reader < n_starting; ++reader)
      for (const CellIndex cell : read_by_[reader][slow]) {
        const double *old = u.coefficients[cell].data(), *changes = changes_[rows_[cell]].data();
        double *shown = present[cell].data();
        std::copy_n(old, n, shown);
        for (std::size_t i = 0; i + 1 < times_.size(); ++i)
          for (std::size_t j = 0; j < n; ++j)
            shown[j] += weights[i] * changes[i * n + j];
      }
  }
}

void Forecasts::keep(const CellBatch &batch, const TimeStep &step, CellKernel &kernel,
                     Mask<Pack> is_flat)
{
  LaneIndices rows;
  std::ranges::transform(batch.cells, rows.begin(),
                         [this](const CellIndex cell) { return rows_[cell]; });
  if (std::ranges::max(rows) == 0 || step.period(batch.cluster) == 1)
    return;

  const ConstPackBatch changes = kernel.changes_in_time(batch, step);
  values_.resize(batch.element->rule.size());
  for (std::size_t i = 0; i + 1 < times_.size(); ++i) {
    const std::span change =
        std::span(own_changes_).subspan(i * present.length(), batch.space->size());
    copy(changes.part(i * values_.size, values_.size), values_);
    batch.space->project(batch, values_, change);

    // These cells are modal, so their coefficients begin with the mean.
    for (std::size_t v = 0; v < mean_.components.n; ++v)
      mean_(v, 0) = kernel.u()[v] + change[v];
    is_flat |= !are_physical(equations_, mean_);
  }
  if (any_of(is_flat))
    for (Pack &change : own_changes_)
      where(is_flat, change) = 0.;
  changes_.scatter(rows, own_changes_);
}
} // namespace wavefan::pnpm
