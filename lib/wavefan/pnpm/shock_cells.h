#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/pnpm/cell_batch.h>

namespace wavefan::pnpm
{
/// How far each finite-volume cell lies inside a strong shock, from 0 to 1; see shock_cure.h.
class ShockCells
{
public:
  /// `halo` must fill the face neighbours. The batches and the equations must outlive it.
  ShockCells(const Grid &grid, const std::vector<CellBatch> &batches, const Equations &equations,
             Exchange halo);

  /// Collective. For the own cells and those of the halo.
  void update(const Records &means);

  Pack operator()(const LaneIndices &cells) const
  {
    return Pack([&](const auto lane) { return shares_[cells[lane]]; });
  }

private:
  const std::vector<CellBatch> &batches_;
  const Equations &equations_;
  Exchange halo_;
  std::vector<double> pressures_;
  std::vector<double> shares_;
};
} // namespace wavefan::pnpm
