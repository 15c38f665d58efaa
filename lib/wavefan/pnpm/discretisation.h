#pragma once

#include <wavefan/pnpm/elements/space.h>

#include <map>
#include <wavefan/scheme/beat.h>

namespace wavefan::pnpm
{
/// What stays the same while the mesh does: a space for each shape, and the owned cells in batches.
struct Discretisation
{
  /// The grid must outlive it.
  Discretisation(const Grid &grid, const Options options, const Components variables)
      : grid(grid), options(options), variables(variables)
  {
    for (const Shape shape : grid.domain().shapes) {
      const Space &space =
          spaces.try_emplace(shape, grid.domain(), shape, options.degrees, variables).first->second;
      n_coefficients = max(n_coefficients, space.size());
    }
    for (const std::vector<CellIndex> &cells : cells_in_batches(grid)) {
      const Space &space = spaces.at(grid[cells.front()].shape());
      batches.push_back(make_cell_batch(grid, cells, space, options.degrees, arena));
      batches.back().number = batches.size() - 1;
    }
  }

  /// They are in the order of their clusters.
  std::span<const CellBatch> batches_of(const unsigned first_cluster,
                                        const unsigned end_cluster) const
  {
    const auto from = [this](const unsigned k) {
      return std::ranges::lower_bound(batches, k, {}, &CellBatch::cluster);
    };
    return {from(first_cluster), from(end_cluster)};
  }
  std::span<const CellBatch> starting_in(const Beat &beat) const
  {
    return batches_of(0, beat.n_starting(grid.n_clusters()));
  }

  /// Those, and all of the cluster that may be halfway.
  std::span<const CellBatch> near(const Beat &beat) const
  {
    return batches_of(0, beat.n_starting(grid.n_clusters()) + 1);
  }

  const Grid &grid;
  Options options;
  Components variables; ///< the conserved ones
  std::map<Shape, Space> spaces;
  std::size_t n_coefficients = 0; ///< the most that a cell stores
  Arena arena;
  std::vector<CellBatch> batches;
};

struct TimeStep : Beat
{
  std::span<const Pack> ratios = {}; ///< for each batch: its own step over dt, in a steady run

  Pack dt_in(const CellBatch &batch) const
  {
    return ratios.empty() ? step_of(batch.cluster) : dt * ratios[batch.number];
  }

  /// Whether the beat forms the candidate of a batch: for the first time, or with its second half.
  bool forms(const CellBatch &batch) const
  {
    return starts(batch.cluster) || (batch.is_on_rim && is_halfway(batch.cluster));
  }
};
} // namespace wavefan::pnpm
