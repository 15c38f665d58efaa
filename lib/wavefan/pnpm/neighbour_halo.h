#pragma once

#include <wavefan/mesh/grid.h>
#include <wavefan/scheme/beat.h>

namespace wavefan::pnpm
{
/// The exchange of face neighbours. What a cell tells them changes only when its step starts, so
/// most beats of a cycle send little.
class NeighbourHalo
{
public:
  /// Collective.
  explicit NeighbourHalo(const Grid &grid)
  {
    const Exchange all = grid.exchange_for_neighbours();
    for (unsigned n = 1; n <= grid.n_clusters(); ++n) {
      const auto starts = [&](const CellIndex cell) { return grid.cluster(cell) < n; };
      of_first_clusters_.push_back(all.of_some(starts, starts));
    }
  }

  /// Collective. For the cells that start in a beat.
  void update(const Beat &beat, double *items, const std::size_t length = 1)
  {
    of_first_clusters_[beat.n_starting(of_first_clusters_.size()) - 1].update(items, length);
  }

private:
  std::vector<Exchange> of_first_clusters_;
};
} // namespace wavefan::pnpm
