#pragma once

#include <wavefan/pnpm/reconstruction.h>

namespace wavefan::pnpm
{
/// The order in which a step visits the batches of cells. Those that have to do with other ranks
/// come in the middle: the stencils' halo travels before them, and their traces after them.
struct Itinerary
{
  /// Collective. There may be no reconstruction.
  Itinerary(const Grid &grid, const std::vector<CellBatch> &cell_batches,
            const Reconstruction *reconstruction);

  std::vector<std::size_t> batches; ///< for each turn
  std::size_t first_outer = 0;
  std::size_t end_of_outer = 0;
  Exchange stencil_halo;
};
} // namespace wavefan::pnpm
