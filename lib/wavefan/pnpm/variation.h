#pragma once

#include <wavefan/pnpm/cell_batch.h>

namespace wavefan::pnpm
{
/// Tells a smooth crest from the foot of a jump, though both have a level side. Round a crest the
/// means vary on all sides, by about its curvature; beyond a jump they do not.
class Variation
{
public:
  /// `halo` must fill the face neighbours. The batches must outlive it.
  Variation(const Grid &grid, const std::vector<CellBatch> &batches, std::size_t n_variables,
            Exchange halo);

  /// Collective. Finds each cell's variation: the most that its mean differs from a face
  /// neighbour's. It fills the halo of the means.
  void update(Records &means);

  /// For each variable; see size_of_crest(). They hold until the next call.
  const Pack *crests(const CellBatch &batch);

private:
  const std::vector<CellBatch> &batches_;
  Exchange halo_;
  Records variations_;
  Packs own_, found_;
};
} // namespace wavefan::pnpm
