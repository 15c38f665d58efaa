#include <wavefan/pnpm/itinerary.h>

namespace wavefan::pnpm
{
Itinerary::Itinerary(const Grid &grid, const std::vector<CellBatch> &cell_batches,
                     const Reconstruction *reconstruction)
{
  std::vector<std::size_t> outer;
  std::vector<CellIndex> halo;
  for (std::size_t b = 0; b < cell_batches.size(); ++b) {
    const std::size_t n_before = halo.size();
    if (reconstruction != nullptr && grid.n_known() > grid.n_owned())
      std::ranges::copy(reconstruction->halo_cells(grid, b), std::back_inserter(halo));
    const bool is_inner =
        halo.size() == n_before &&
        std::ranges::all_of(cell_batches[b].neighbours, [&](const LaneIndices &neighbours) {
          return grid.owns(std::ranges::max(neighbours));
        });
    (is_inner ? batches : outer).push_back(b);
  }
  first_outer = batches.size() / 2;
  end_of_outer = first_outer + outer.size();
  batches.insert(batches.begin() + std::ptrdiff_t(first_outer), outer.begin(), outer.end());
  stencil_halo = grid.exchange_for(std::move(halo));
}
} // namespace wavefan::pnpm
