#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/pnpm/cell_batch.h>

namespace wavefan::pnpm
{
struct Fit;
class Fitter;

/// Raises the degree of the solution from N to M > N, with WENO weights if asked.
class Reconstruction
{
public:
  /// Collective. Deepens the grid's halo until it holds every stencil.
  Reconstruction(Grid &grid, const std::vector<CellBatch> &batches, Degrees degrees,
                 const Equations &equations, bool weno);

  /// The halo cells that a batch reads, with repetitions.
  std::vector<CellIndex> halo_cells(const Grid &grid, std::size_t batch) const;

  /// `modes` comes with the batch's own solution, and gains the modes above degree N. For
  /// `shock`, see blend_central_weno().
  void apply(std::size_t batch, const Records &solution, const Pack &shock, Pack *modes);

private:
  /// A Fit in each lane. Short stencils are filled up with the cell itself and zeros.
  struct BatchFit
  {
    std::span<const LaneIndices> members;
    MatrixView<Pack> matrix;
    Pack present;
    Pack is_inland;
  };

  /// The central fit and the sectors; none if the halo is too shallow.
  std::span<const BatchFit> fit_batch(const CellBatch &batch, Fitter &fitter);
  BatchFit into_lanes(const LaneIndices &cells, const std::array<const Fit *, n_lanes> &fits);
  void apply_fit(const BatchFit &fit, const Records &solution, const Pack *own, Pack *result);

  const Equations *equations_;
  std::size_t dim_;
  std::size_t n_variables_;
  std::size_t n_stored_;
  std::size_t n_modes_;
  Arena arena_;
  std::vector<std::span<const BatchFit>> fits_;
  Packs tolerances_;
  Packs stencil_data_;
  Packs slopes_;
  Packs scales_;
};
} // namespace wavefan::pnpm
