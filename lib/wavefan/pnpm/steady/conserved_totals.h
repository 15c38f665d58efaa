#pragma once

#include <wavefan/pnpm/steady/unknowns.h>

namespace wavefan::pnpm
{
/// In a closed domain the totals choose among the steady states, so Newton's method must keep them.
/// The arguments are those of the present iterate, and all functions are collective.
class ConservedTotals
{
public:
  /// Takes those as conserved whose rates add up to nothing in R, the residual of a state that was
  /// stirred at random. All cells must have one step in it.
  void find(const Stage &stage, const Unknowns &unknowns, std::vector<double> R);

  bool exist() const { return !variables_.empty(); }

  /// Takes the same share of each cell's size off a change, so that it adds nothing to them.
  void keep(const Stage &stage, const Unknowns &unknowns, std::span<double> change);

private:
  /// For each variable, the integral of a change.
  std::vector<double> totals_of(const Stage &stage, const Unknowns &unknowns,
                                std::span<const double> change);

  std::vector<unsigned> variables_;
  CellTable coefficients_;
};
} // namespace wavefan::pnpm
