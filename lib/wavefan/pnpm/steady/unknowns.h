#pragma once

#include <wavefan/pnpm/steady/stage.h>

namespace wavefan::pnpm
{
/// The coefficients of a Stage that Newton's method solves for, and their units; see
/// SteadyEquations. A cell's block has all variables of one mode or node together.
///
/// Fixed variables are left out, and so are components out of the mesh's plane while they and their
/// rates are zero.
class Unknowns
{
public:
  /// Collective. The stage must be assessed. All cells take the shortest step if `is_in_step`.
  Unknowns(const Stage &stage, const Equations &equations, bool is_in_step);

  const std::vector<unsigned> &variables() const { return variables_; }
  std::size_t block_size() const { return n_modes_ * variables_.size(); }

  /// Of the j-th of variables().
  double size(const CellIndex cell, const std::size_t j) const
  {
    return sizes_[cell * block_size() + j];
  }
  double step(const CellIndex cell) const { return steps_[cell]; }

  /// to = from + factor change, in the coefficients of the owned cells. An empty change is none.
  void add(const CellTable &from, double factor, std::span<const double> change,
           CellTable &to) const;

  /// The change that takes some coefficients to others.
  void subtract(const CellTable &to, const CellTable &from, std::span<double> change) const;

  /// The change in a step at these rates.
  void read(const CellTable &rates, std::span<double> R) const;

private:
  std::vector<unsigned> variables_;
  std::size_t n_modes_, n_coefficients_; // the most in any cell; the latter of all cells
  std::vector<double> steps_;

  // For each unknown. Those that fill up the block of a smaller cell have the size 0.
  std::vector<std::uint32_t> places_; ///< in a table of coefficients
  std::vector<double> sizes_, steps_over_sizes_;
};
} // namespace wavefan::pnpm
