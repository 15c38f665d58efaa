#include <wavefan/pnpm/reconstruction.h>

#include <wavefan/pnpm/central_weno.h>
#include <wavefan/pnpm/fitter.h>

namespace wavefan::pnpm
{
Reconstruction::Reconstruction(Grid &grid, const std::vector<CellBatch> &batches,
                               const Degrees degrees, const Equations &equations, const bool weno)
    : equations_(&equations), dim_(grid.dim()), n_variables_(equations.n_variables()),
      n_stored_(n_modes(dim_, degrees.N)), n_modes_(n_modes(dim_, degrees.M)),
      fits_(batches.size()), slopes_(max_sectors * dim_ * n_variables_), scales_(n_variables_)
{
  const double extent = grid.extent();
  for (const CellBatch &batch : batches)
    tolerances_.emplace_back([&](const auto lane) {
      return smoothness_tolerance(grid[batch.cells[lane]].geometry.diameter() / extent, degrees.M);
    });

  Fitter fitter(grid, degrees, weno);
  for (;; grid.deepen_halo()) {
    for (std::size_t b = 0; b < batches.size(); ++b)
      if (fits_[b].empty())
        fits_[b] = fit_batch(batches[b], fitter);
    if (!grid.ranks().any(std::ranges::any_of(fits_, std::ranges::empty)))
      break;
  }
}

std::span<const Reconstruction::BatchFit> Reconstruction::fit_batch(const CellBatch &batch,
                                                                    Fitter &fitter)
{
  std::vector<CellFits> cells;
  std::size_t n_sectors = 0;
  for (std::size_t lane = 0; lane < batch.n_cells; ++lane) {
    std::optional<CellFits> fits = fitter.fit(batch.cells[lane]);
    if (!fits)
      return {};
    n_sectors = max(n_sectors, min(fits->sectors.size(), max_sectors));
    cells.push_back(std::move(*fits));
  }

  std::vector<BatchFit> result;
  for (std::size_t s = 0; s <= n_sectors; ++s) {
    std::array<const Fit *, n_lanes> lanes{};
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (const CellFits &cell = cells[min(lane, cells.size() - 1)]; s <= cell.sectors.size())
        lanes[lane] = s == 0 ? &cell.central : &cell.sectors[s - 1];
    result.push_back(into_lanes(batch.cells, lanes));
  }
  return arena_.keep(result);
}

Reconstruction::BatchFit Reconstruction::into_lanes(const LaneIndices &cells,
                                                    const std::array<const Fit *, n_lanes> &fits)
{
  const Fit &widest = *std::ranges::max(
      fits, {}, [](const Fit *fit) { return fit == nullptr ? 0 : 1 + fit->stencil.size(); });
  std::vector<LaneIndices> members(widest.stencil.size(), cells);
  Matrix<Pack> matrix(widest.matrix.n_rows(), widest.matrix.n_columns());
  Pack present = 0.;
  Pack is_inland = 0.;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    if (const Fit *fit = fits[lane]) {
      present[lane] = 1;
      is_inland[lane] = fit->is_inland ? 1 : 0;
      set_lane(matrix, lane, fit->matrix);
      for (std::size_t s = 0; s < fit->stencil.size(); ++s)
        members[s][lane] = fit->stencil[s].cell;
    }
  stencil_data_.resize(max(stencil_data_.size(), matrix.n_columns() * n_variables_));
  return {arena_.keep(members), arena_.keep(matrix), present, is_inland};
}

std::vector<CellIndex> Reconstruction::halo_cells(const Grid &grid, const std::size_t batch) const
{
  std::vector<CellIndex> cells;
  for (const BatchFit &fit : fits_[batch])
    for (const LaneIndices &members : fit.members)
      std::ranges::copy_if(members, std::back_inserter(cells),
                           [&](const CellIndex cell) { return !grid.owns(cell); });
  return cells;
}

void Reconstruction::apply_fit(const BatchFit &fit, const Records &solution, const Pack *own,
                               Pack *result)
{
  const std::size_t n = n_variables_;
  const std::size_t length = n_stored_ * n;
  Pack *data = std::copy(own + n, own + length, stencil_data_.data());
  for (const LaneIndices &members : fit.members) {
    solution.gather(members, length, data);
    for (std::size_t v = 0; v < n; ++v)
      data[v] -= own[v];
    data += length;
  }
  multiply(fit.matrix, n, {stencil_data_.data(), 1, n}, {result, 1, n});
}

void Reconstruction::apply(const std::size_t batch, const Records &solution, const Pack &shock,
                           Pack *modes)
{
  const std::span<const BatchFit> fits = fits_[batch];
  apply_fit(fits.front(), solution, modes, modes + n_stored_ * n_variables_);

  const std::size_t n_sectors = fits.size() - 1;
  const auto slopes = [&](const std::size_t s) { return &slopes_[s * dim_ * n_variables_]; };
  for (std::size_t s = 0; s < n_sectors; ++s)
    apply_fit(fits[1 + s], solution, modes, slopes(s));

  if (n_sectors == 0)
    return;
  equations_->scales(as_batch(modes, 1), as_batch(scales_.data(), 1));
  std::array<SectorSlopes, max_sectors> sectors;
  for (std::size_t v = 0; v < n_variables_; ++v) {
    for (std::size_t s = 0; s < n_sectors; ++s) {
      sectors[s].present = fits[1 + s].present;
      sectors[s].is_inland = fits[1 + s].is_inland;
      for (std::size_t d = 0; d < dim_; ++d)
        sectors[s].modes[d] = slopes(s)[d * n_variables_ + v];
    }
    blend_central_weno(modes + v, n_modes_, n_variables_, dim_, {sectors.data(), n_sectors},
                       tolerances_[batch] * scales_[v], shock);
  }
}
} // namespace wavefan::pnpm
