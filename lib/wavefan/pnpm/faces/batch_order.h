#pragma once

#include <wavefan/pnpm/discretisation.h>
#include <wavefan/pnpm/reconstruction/fit_table.h>

namespace wavefan::pnpm
{
/// The order in which a step visits the batches of cells, each in one turn: cluster by cluster,
/// from the slowest on. Within each, those that have to do with other ranks come in the middle: the
/// stencils' halo travels before them, and their traces after them.
struct BatchOrder
{
  /// Collective.
  BatchOrder(const Discretisation &cells, const FitTable &fits);

  struct Turns
  {
    std::size_t first, first_outer, end_of_outer, end;
    Exchange stencil_halo;
  };

  std::vector<std::size_t> batches; ///< for each turn
  std::vector<Turns> of_clusters;
};
} // namespace wavefan::pnpm
