#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/pnpm/discretisation.h>
#include <wavefan/pnpm/neighbour_halo.h>

namespace wavefan::pnpm
{
/// What each cell can give of its scalars in one step; see bounded_flux().
class ScalarStocks
{
public:
  /// Collective. Both must outlive it.
  ScalarStocks(const Discretisation &cells, const Equations &equations);

  /// Collective. For the own cells and those of the halo.
  void update(const CellTable &means, const TimeStep &step);

  /// Limits the fluxes between some cells, at points with these normals. At the boundary there are
  /// no right cells, and what enters is left alone.
  void limit(const LaneIndices &left, const LaneIndices *right, ConstPackBatch normals,
             PackBatch fluxes);

private:
  const Discretisation &cells_;
  const Equations &equations_;
  NeighbourHalo halo_;

  /// For each cell: its velocity times Allowance::of_flow, Allowance::at_rest, and each Y.
  CellTable stocks_;
  Packs left_, right_;
};
} // namespace wavefan::pnpm
