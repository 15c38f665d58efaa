#pragma once

#include <wavefan/physics/equations.h>

namespace wavefan::pnpm
{
/// The conserved means of one cell's sub-cells.
struct SubcellStates
{
  explicit SubcellStates(const Components variables = 0, const std::size_t n_cells = 0)
      : U(variables, n_cells)
  {}

  /// Adds the constant that gives them this mean. With no volumes, all are equal.
  void shift_to(std::span<const double> cell_mean, std::span<const double> volumes);

  /// Draws them towards a physical mean until they are physical too (Zhang & Shu 2010), and their
  /// scalars in range.
  void squeeze(const Equations &equations, std::span<const double> cell_mean);

  /// Finds `mean` and the next three.
  void assess(const Equations &equations, unsigned dim, std::span<const double> volumes);

  Buffer U;

  std::vector<double> mean;
  std::vector<double> extremes; ///< the largest of each variable, then those of its negative
  Point speeds{};               ///< the largest along each axis

  std::vector<std::size_t> unphysical;

  /// Whether no polynomial can stand for them, so that the next step is on sub-cells too.
  bool stay = false;
};
} // namespace wavefan::pnpm
