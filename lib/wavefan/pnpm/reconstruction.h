#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/pnpm/cell_batch.h>
#include <wavefan/pnpm/fit.h>
#include <wavefan/problem/saved_state.h>

namespace wavefan::pnpm
{
/// The fits of all batches.
struct FitTable : Operators
{
  Arena arena;
  std::vector<std::span<const FitView>> fits; ///< the central one, and the sectors
  std::vector<LaneIndices> n_layers;          ///< see BatchFits

  // Once it is handed on to another grid.
  std::vector<CellKey> keys;         ///< of the known cells
  std::vector<std::uint32_t> places; ///< batch * n_lanes + lane, of each owned cell; or no_cell
};

/// Raises the degree of the solution from N to M > N, with WENO weights if asked.
class Reconstruction
{
public:
  /// Collective. Deepens the grid's halo until it holds every stencil. Cells that have their fits
  /// in an earlier table keep them.
  Reconstruction(Grid &grid, const std::vector<CellBatch> &batches, Degrees degrees,
                 const Equations &equations, bool weno, const FitTable *earlier);

  /// Collective. Gives up its table, for the cells whose stencils these changes leave alone.
  std::unique_ptr<FitTable> hand_on(const Grid &grid, const std::vector<CellBatch> &batches,
                                    const std::vector<Change> &changes);

  /// The halo cells that a batch reads, with repetitions.
  std::vector<CellIndex> halo_cells(const Grid &grid, std::size_t batch) const;

  /// `modes` comes with the batch's own solution, and gains the modes above degree N.
  void fit(std::size_t batch, const Records &solution, Pack *modes);

  /// Then blends in the sectors, if there are any. For `shock`, see blend_central_weno(); for
  /// `crests`, smooth_variation(). Triangles and tetrahedra need none: their sectors show them.
  void limit(std::size_t batch, const Records &solution, const Pack &shock, const Pack *crests,
             Pack *modes);

private:
  void apply_fit(const FitView &fit, const Records &solution, const Pack *own, Pack *result);

  /// After apply_fit() for that sector.
  void note_variation_of(const FitView &sector);

  const Equations *equations_;
  unsigned dim_, M_;
  std::size_t n_variables_;
  std::size_t n_stored_;
  std::size_t n_modes_;
  std::unique_ptr<FitTable> table_;
  Packs bend_shares_; ///< of each batch, with WENO from M = 2 on
  Packs stencil_data_;
  Packs slopes_;
  Packs scales_;
  Packs least_variations_, most_variations_;
};
} // namespace wavefan::pnpm
