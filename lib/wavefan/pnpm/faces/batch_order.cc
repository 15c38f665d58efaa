#include <numeric>
#include <wavefan/pnpm/faces/batch_order.h>

namespace wavefan::pnpm
{
BatchOrder::BatchOrder(const Discretisation &cells, const FitTable &fits)
    : of_clusters(cells.grid.n_clusters())
{
  const Grid &grid = cells.grid;
  const auto are_owned = [&](const LaneIndices &others) {
    return grid.owns(std::ranges::max(others));
  };

  for (unsigned k = grid.n_clusters(); k-- > 0;) {
    const std::size_t first = batches.size();
    std::vector<std::size_t> outer;
    std::vector<CellIndex> halo;
    for (const CellBatch &batch : cells.batches_of(k, k + 1)) {
      const std::size_t n_before = halo.size();
      for (const FitView &fit : fits[batch.number])
        for (const LaneIndices &members : fit.members)
          if (!are_owned(members))
            halo.insert(halo.end(), members.begin(), members.end());
      const bool is_inner =
          halo.size() == n_before && std::ranges::all_of(batch.neighbours, are_owned);
      (is_inner ? batches : outer).push_back(batch.number);
    }

    const std::size_t middle = std::midpoint(first, batches.size());
    batches.insert(batches.begin() + std::ptrdiff_t(middle), outer.begin(), outer.end());
    of_clusters[k] = {first, middle, middle + outer.size(), batches.size(),
                      grid.exchange_for(std::move(halo))};
  }
}
} // namespace wavefan::pnpm
