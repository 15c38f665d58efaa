#pragma once

#include <wavefan/base/vector.h>
#include <wavefan/physics/equations.h>

namespace wavefan::pnpm
{
/// The conserved means of one cell's sub-cells.
class SubcellStates
{
public:
  SubcellStates() = default;
  SubcellStates(const std::size_t n_variables, const std::size_t n_cells)
      : n_cells_(n_cells), values_(n_variables * n_cells)
  {}

  Batch U() { return {values_.data(), n_cells_}; }
  ConstBatch U() const { return {values_.data(), n_cells_}; }

  /// Adds the constant that gives them this mean. With no volumes, all are equal.
  void shift_to(const double *cell_mean, const double *volumes);

  /// Draws them towards a physical mean until they are physical too (Zhang & Shu 2010).
  void squeeze(const Equations &equations, const double *cell_mean);

  /// Finds all of the below.
  void assess(const Equations &equations, unsigned dim, const double *volumes);

  std::vector<double> mean;
  std::vector<double> extremes; ///< the largest of each variable, then those of its negative
  Point speeds{};               ///< the largest along each axis
  double thinnest = 1;          ///< the least volume, over the mean one
  std::vector<std::size_t> unphysical;

  /// Whether no polynomial can stand for them, so that the next step need not try one.
  bool stay = false;

private:
  std::size_t n_cells_ = 0;
  std::vector<double> values_;
};
} // namespace wavefan::pnpm
