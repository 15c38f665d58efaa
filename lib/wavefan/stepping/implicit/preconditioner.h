#pragma once

#include <wavefan/mesh/grid.h>
#include <wavefan/scheme/steady_equations.h>
#include <wavefan/stepping/implicit/multigrid.h>

namespace wavefan::implicit
{
/// A rough inverse of 1 / CFL - J in each rank's cells, where J is the Jacobian of the compact
/// residual: multigrid for finite volumes, and incomplete LU factors alone for polynomials. J is
/// found by differences, so it holds for any system, Riemann solver, boundary and source.
class Preconditioner
{
public:
  /// Collective.
  Preconditioner(const Grid &grid, const SteadyEquations &equations);

  std::size_t block_size() const { return solver_.matrix().block_size(); }

  /// The residuals that differentiate() takes.
  std::size_t cost() const { return colours_.size() * block_size(); }

  /// Collective. Finds J at the present iterate.
  void differentiate(SteadyEquations &equations, bool is_central);

  void factorise(const double cfl) { solver_.factorise(1 / cfl); }

  void apply(std::span<const double> r, std::span<double> x);

  /// An estimate for each cell.
  static double bytes(Shape shape, std::size_t block_size, bool has_means_alone);

private:
  struct Ordering;

  Preconditioner(const Grid &grid, const SteadyEquations &equations, const Ordering &ordering);

  /// The cells of one colour, and the blocks of J in their columns, each with the cell of its row.
  struct Colour
  {
    std::vector<CellIndex> cells;
    std::vector<std::pair<CellIndex, std::uint32_t>> blocks;
  };

  std::vector<Colour> colours_;
  std::vector<std::uint32_t> cells_; ///< of the matrix's rows
  Multigrid solver_;                 ///< its matrix is -J
  std::vector<double> in_order_;
};
} // namespace wavefan::implicit
