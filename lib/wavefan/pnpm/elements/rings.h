#pragma once

#include <wavefan/base/arena.h>
#include <wavefan/pnpm/elements/cell_basis.h>
#include <wavefan/pnpm/options.h>

namespace wavefan::pnpm
{
struct CellBatch;

/// What a batch of revolved cells needs for the terms in 1 / r; see revolution.h.
struct Rings
{
  std::span<const Pack> over_radius; ///< at each point

  /// The radial direction, as a sum of the directions along which the predictor takes fluxes.
  std::array<Pack, 2> radial;

  /// Near the axis the points closest to it would set the step. There this matrix takes values g to
  /// those of g / r. It is empty elsewhere, and for nodal cells.
  ///
  /// Of a polynomial, (g - g on the axis) / r is one too. The rest vanishes in a smooth flow, and
  /// its quotient is projected onto the degree N: all of it would need a far shorter step, and none
  /// of it lets viscous noise grow.
  MatrixView<Pack> quotient;

  bool are_near_axis() const { return quotient.n_rows > 0; }
};

/// Whether 1 / r changes by more than a factor of 3 in a revolved cell.
bool is_near_axis(const Geometry &cell);

/// For a batch that has all its other measures.
Rings measure_rings(const Basis<Pack>::Cells &cells, const CellBatch &batch, Degrees degrees,
                    Arena &arena);
} // namespace wavefan::pnpm
