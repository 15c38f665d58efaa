#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace wavefan::implicit
{
/// For each row, its columns in order. They include the row's own.
using Graph = std::vector<std::vector<std::uint32_t>>;

/// The rows of a symmetric graph in the reverse order of Cuthill and McKee, which keeps neighbours
/// close.
std::vector<std::uint32_t> reverse_cuthill_mckee(const Graph &graph);

/// With the entries that Gauss's elimination would add, up to some level of fill (Saad 2003).
Graph with_fill(const Graph &graph, unsigned level);

/// A sparse matrix of square blocks, each stored column by column. It only serves to precondition,
/// so single precision is enough. Vectors have double, since GMRES needs a map that is linear.
class BlockMatrix
{
public:
  BlockMatrix(const Graph &graph, std::size_t block_size);

  std::size_t n_rows() const { return diagonals_.size(); }
  std::size_t block_size() const { return block_size_; }

  /// The number of a block, which the graph must have.
  std::size_t entry(std::uint32_t row, std::uint32_t column) const;

  std::span<float> block(const std::size_t entry)
  {
    return std::span(values_).subspan(entry * block_size_ * block_size_, block_size_ * block_size_);
  }

  /// b -= A x.
  void subtract_product(std::span<const double> x, std::span<double> b) const;

  /// Becomes the sum of a finer matrix over aggregates of its rows and columns, each row times its
  /// share.
  void gather(const BlockMatrix &fine, std::span<const std::uint32_t> aggregates,
              std::span<const double> shares);

  /// Becomes the incomplete LU factors of A + shift I. Its graph must contain that of A.
  void factorise(const BlockMatrix &A, double shift);

  /// After that: replaces x by (LU)^-1 x.
  void solve(std::span<double> x) const;

private:
  template <int size>
  void factorise_blocks(const BlockMatrix &A, float shift);
  template <int size>
  void solve_blocks(double *x) const;

  std::size_t block_size_;
  std::vector<std::size_t> starts_{0}, diagonals_; ///< of each row, among the entries
  std::vector<std::uint32_t> columns_;
  std::vector<float> values_;
};
} // namespace wavefan::implicit
