#pragma once

#include <wavefan/pnpm/boundary_sides.h>
#include <wavefan/pnpm/cell_kernel.h>

namespace wavefan::pnpm
{
/// Keeps the cells at outflow boundaries stable. Nothing upwind of such a cell tells it the slope
/// of what enters, and a slope from downwind would grow without bound.
///
/// Where the flow enters, the polynomial becomes constant. Where only some waves do, as in
/// subsonic flow, a finite volume loses their slope along the normal. So does a solid on simplices.
/// A flat simplex loses all their modes, since its inner faces lie beside each other, not behind.
class OpenEnds
{
public:
  /// The problem and the batches must outlive it.
  OpenEnds(const Grid &grid, const Problem &problem, const std::vector<CellBatch> &batches,
           Degrees degrees);

  /// For the reconstructed `solution` in the batch's kernel.
  void apply(std::size_t batch, CellKernel &kernel);

private:
  /// Adds to `changes_` what takes the slopes of the waves that enter away, in some lanes.
  void find_entering_slopes(const BoundarySide &end, const Mask<Pack> &lanes, const Pack *modes);

  /// Takes the waves that enter out of all modes, in some lanes.
  void drop_entering_waves(const BoundarySide &end, const Mask<Pack> &lanes, Pack *modes);

  const Equations &equations_;
  const std::vector<CellBatch> &batches_;
  unsigned dim_;
  Degrees degrees_;
  bool is_solid_;
  std::vector<std::vector<BoundarySide>> ends_; ///< of each batch
  Packs flux_, slope_, state_, changes_;
};
} // namespace wavefan::pnpm
