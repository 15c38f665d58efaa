#pragma once

#include <wavefan/pnpm/faces/batch_order.h>

#include <optional>

namespace wavefan::pnpm
{
/// Faces of one kind, one in each lane, as their left cells see them. Spare lanes repeat the last.
///
/// Each CellSide has its own number as its slot. Those of other ranks follow.
struct FaceBatch
{
  struct Sides
  {
    LaneIndices cells;
    LaneIndices slots;
    std::array<std::uint8_t, n_lanes> faces;
  };

  Sides left;
  Sides right; ///< unused at the boundary
  std::size_t n_faces;
  Cluster cluster; ///< the faster of its two cells'
  unsigned orientation;
  std::optional<unsigned> boundary;

  /// Rows 0 to 2 hold the unit normal and row 3 the area: in one column if the faces are flat and
  /// evenly mapped, else at each point.
  MatrixView<Pack> geometry;

  Pack length_over_radius; ///< of revolved faces

  // At the boundary only.
  MatrixView<Pack> positions; ///< a row for each coordinate
  Pack cell_depth;            ///< the cell's volume over the face's area
};

/// All faces of the owned cells. One that two ranks share is in the batches of both, with the same
/// left and right, so that both find the same flux to the last bit.
struct FaceBatches
{
  FaceBatches(const Grid &grid, const std::vector<CellBatch> &cell_batches, const BatchOrder &order,
              unsigned rule_degree);

  /// The full batches whose last cell has this turn.
  std::span<const FaceBatch> ready_in(const std::size_t turn) const
  {
    return {batches.data() + n_ready[turn], batches.data() + n_ready[turn + 1]};
  }

  /// Those of a cluster that need the halo, or are not full.
  std::span<const FaceBatch> left_over(const Cluster k) const
  {
    const std::span all = std::span(batches).subspan(n_ready.back());
    return {std::ranges::lower_bound(all, k, {}, &FaceBatch::cluster),
            std::ranges::upper_bound(all, k, {}, &FaceBatch::cluster)};
  }

  Arena arena;
  std::vector<FaceBatch> batches;
  std::vector<std::size_t> n_ready{0}; ///< before each turn, and after the last
  std::vector<Exchange::Ghost> ghosts; ///< the sides of other ranks, in the order of their slots
  std::uint32_t spare_slot;            ///< after all others, for what nothing reads
};

/// Of two opposite sides, the same one is left on any number of ranks. A part never is.
bool is_left_side(const Grid &grid, const CellSide &side, const CellSide &opposite);

/// For each orientation of a face, where the left side's points are among the right side's.
std::vector<std::vector<unsigned>> point_orders(const ReferenceCell &face,
                                                const std::vector<Point> &points);
} // namespace wavefan::pnpm
