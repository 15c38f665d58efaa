#pragma once

#include <wavefan/pnpm/boundary_sides.h>
#include <wavefan/problem/problem.h>

namespace wavefan::pnpm
{
/// Tells the reconstruction of a finite volume about its walls.
///
/// A one-sided stencil extrapolates the wave that leaves a wall from cells which it has yet to
/// reach, and so feeds the waves that the wall reflects. The wall itself knows that wave. So the
/// polynomial w gains a linear function of mean zero that takes it, at the middle of the wall,
/// to the HLL state between w and its image:
///   w* = (w + image) / 2 - (F(image) - F(w)) / (2 lambda).
/// In smooth flow that change is of the order of the reconstruction's own error.
class WallLifting
{
public:
  /// The problem must outlive it.
  WallLifting(const Grid &grid, const Problem &problem, const std::vector<CellBatch> &batches,
              unsigned M);

  /// Changes the linear modes of a batch. They are indexed [mode][variable].
  void apply(std::size_t batch, Pack *modes);

private:
  /// Sets `change` to w* - w, or to 0 where w is not physical.
  void find_change(const BoundarySide &wall, const Pack *modes, Pack *change);

  const Equations &equations_;
  unsigned dim_;
  std::vector<std::vector<BoundarySide>> walls_; ///< of each batch
  Packs w_, image_, flux_, image_flux_, changes_;
};
} // namespace wavefan::pnpm
