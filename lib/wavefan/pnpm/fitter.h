#pragma once

#include <wavefan/pnpm/cell_basis.h>
#include <wavefan/pnpm/neighbourhood.h>
#include <wavefan/pnpm/options.h>

#include <unordered_map>

namespace wavefan::pnpm
{
/// A linear map from the solution on a stencil to some modes of one cell.
///
/// Its columns are the cell's own coefficients past the mean, and then those of each member.
/// From each member's mean the cell's is subtracted, so a constant gives exactly zero.
struct Fit
{
  Stencil stencil;
  Matrix<double> matrix;
  bool is_inland = false; ///< a sector that leaves out the cell, which lies at the boundary
};

struct CellFits
{
  Fit central;              ///< gives the modes above degree N, up to degree M
  std::vector<Fit> sectors; ///< each gives the linear modes
};

/// Sets up the constrained least-squares reconstruction of Dumbser & Toro (2011), eqs. 5.3 and 5.4.
///
/// With orthonormal modes the constraint says that the cell keeps its modes up to degree N.
/// Modes that even a wider stencil cannot tell apart, as across a mesh one cell thick, stay zero.
class Fitter
{
public:
  Fitter(const Grid &grid, const Degrees degrees, const bool with_sectors)
      : grid_(grid), degrees_(degrees), with_sectors_(with_sectors)
  {}

  /// The number of cells that a central stencil aims for, without the cell itself.
  static std::size_t stencil_size(Shape shape, Degrees degrees);

  /// Nothing if the halo is too shallow for this cell.
  std::optional<CellFits> fit(CellIndex cell);

private:
  /// Takes values at some points in a cell to its coefficients of degree N.
  struct Projection
  {
    std::vector<Point> points;
    Matrix<double> matrix;
  };

  const Projection &projection(CellIndex cell);

  /// The coefficients that each mode of `basis` has in the members, a block of rows for each.
  Matrix<double> moments(const CellBasis &basis, const Stencil &stencil);

  /// Widens the stencil until it shows all modes, and is stable.
  std::optional<Fit> search_central(CellIndex cell, const CellBasis &basis,
                                    Neighbourhood &neighbourhood);

  std::pair<Fit, std::size_t> fit_central(const CellBasis &basis, const Stencil &stencil,
                                          double visible);
  std::pair<Fit, std::size_t> fit_linear(const CellBasis &basis, const Stencil &stencil,
                                         bool through_own_mean);

  const Grid &grid_;
  Degrees degrees_;
  bool with_sectors_;
  std::unordered_map<CellIndex, Projection> recent_;
  std::size_t n_recent_entries_ = 0;
};
} // namespace wavefan::pnpm
