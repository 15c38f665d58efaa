#pragma once

#include <wavefan/stepping/implicit/block_matrix.h>

namespace wavefan::implicit
{
/// Solves (A + shift I) x = b roughly, by one cycle of agglomeration multigrid. Each level takes
/// the correction of the next coarser one as it is, in all rows of an aggregate, and smooths that
/// by its incomplete LU factors. With one level they are all that there is.
class Multigrid
{
public:
  Multigrid(const Graph &graph, std::size_t block_size, unsigned level_of_fill, bool coarsens);

  /// The caller sets it, and then calls coarsen().
  BlockMatrix &matrix() { return levels_.front().A; }
  const BlockMatrix &matrix() const { return levels_.front().A; }

  /// The equation of an aggregate is the mean of its rows' with these weights.
  void coarsen(std::vector<double> weights);

  void factorise(double shift);

  /// Replaces b by x.
  void solve(const std::span<double> b) { cycle(0, b); }

private:
  struct Level
  {
    BlockMatrix A, factors;
    std::vector<std::uint32_t> aggregates = {}; ///< of each row; none on the coarsest level
    std::vector<double> shares = {};            ///< of each row in its aggregate
    std::vector<double> coarse = {}, correction = {};
  };

  void cycle(std::size_t number, std::span<double> b);

  std::vector<Level> levels_;
  double shift_ = 0;
};
} // namespace wavefan::implicit
