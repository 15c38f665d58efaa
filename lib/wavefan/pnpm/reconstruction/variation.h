#pragma once

#include <wavefan/pnpm/discretisation.h>
#include <wavefan/pnpm/neighbour_halo.h>

namespace wavefan::pnpm
{
/// Tells a smooth crest from the foot of a jump, though both have a level side. Round a crest the
/// means vary on all sides, by about its curvature; beyond a jump they do not.
class Variation
{
public:
  /// Collective. The cells must outlive it.
  explicit Variation(const Discretisation &cells);

  /// Collective. Finds the variation of the cells in some batches: the most that a mean differs
  /// from a face neighbour's. It fills the halo of the means.
  void update(CellTable &means, const Beat &beat, std::span<const CellBatch> batches);

  /// For each variable; see size_of_crest(). They hold until the next call.
  std::span<const Pack> crests(const CellBatch &batch);

private:
  NeighbourHalo halo_;
  CellTable variations_;
  Packs own_, variation_, least_, most_, crests_; // for each variable in one batch
};
} // namespace wavefan::pnpm
