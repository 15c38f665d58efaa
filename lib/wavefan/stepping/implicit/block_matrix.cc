#include <wavefan/stepping/implicit/block_matrix.h>

#include <wavefan/base/simd.h>

#include <Eigen/LU>

#include <algorithm>
#include <map>
#include <numeric>

namespace wavefan::implicit
{
namespace
{
template <int size>
using Block = Eigen::Matrix<float, size, size>;
template <int size>
using Column = Eigen::Matrix<double, size, 1>;

/// sum += factor B x, for a block B.
template <int size>
void add_product(const double factor, const float *B, const double *x, Column<size> &sum)
{
  const Eigen::Map<const Block<size>> block(B, sum.size(), sum.size());
  for (Eigen::Index j = 0; j < sum.size(); ++j)
    sum += factor * x[j] * block.col(j).template cast<double>();
}

/// Calls work.operator()<size>(), with the size as a constant for the finite volumes of a gas.
template <typename Work>
void with_size(const std::size_t size, const Work &work)
{
  if (size == 4)
    work.template operator()<4>();
  else if (size == 5)
    work.template operator()<5>();
  else
    work.template operator()<Eigen::Dynamic>();
}

/// Appends the rows that can be reached from the first, breadth first and by their degrees.
void spread_from(const std::uint32_t first, const Graph &graph, std::vector<bool> &is_reached,
                 std::vector<std::uint32_t> &order)
{
  is_reached[first] = true;
  order.push_back(first);
  for (std::size_t next = order.size() - 1; next < order.size(); ++next) {
    const auto n_before = std::ssize(order);
    for (const std::uint32_t other : graph[order[next]])
      if (!is_reached[other]) {
        is_reached[other] = true;
        order.push_back(other);
      }
    std::ranges::sort(order.begin() + n_before, order.end(), {},
                      [&](const std::uint32_t row) { return std::pair(graph[row].size(), row); });
  }
}
} // namespace

std::vector<std::uint32_t> reverse_cuthill_mckee(const Graph &graph)
{
  std::vector<std::uint32_t> trial, order;
  std::vector<bool> is_tried(graph.size()), is_ordered(graph.size());
  for (std::uint32_t row = 0; row < graph.size(); ++row)
    if (!is_tried[row]) {
      spread_from(row, graph, is_tried, trial); // that ends at a far side of the graph
      spread_from(trial.back(), graph, is_ordered, order);
    }
  std::ranges::reverse(order);
  return order;
}

Graph with_fill(const Graph &graph, const unsigned level)
{
  Graph filled(graph.size());
  std::vector<std::vector<std::pair<std::uint32_t, unsigned>>> upper(graph.size());
  for (std::uint32_t row = 0; row < graph.size(); ++row) {
    std::map<std::uint32_t, unsigned> levels;
    for (const std::uint32_t column : graph[row])
      levels[column] = 0;
    for (auto pivot = levels.begin(); pivot->first < row; ++pivot)
      for (const auto &[column, its_level] : upper[pivot->first])
        if (const unsigned sum = pivot->second + its_level + 1; sum <= level) {
          unsigned &least = levels.try_emplace(column, sum).first->second;
          least = std::min(least, sum);
        }
    for (const auto &[column, its_level] : levels) {
      filled[row].push_back(column);
      if (column > row)
        upper[row].emplace_back(column, its_level);
    }
  }
  return filled;
}

BlockMatrix::BlockMatrix(const Graph &graph, const std::size_t block_size) : block_size_(block_size)
{
  for (std::uint32_t row = 0; row < graph.size(); ++row) {
    diagonals_.push_back(columns_.size() +
                         (std::ranges::find(graph[row], row) - graph[row].begin()));
    std::ranges::copy(graph[row], std::back_inserter(columns_));
    starts_.push_back(columns_.size());
  }
  values_.resize(columns_.size() * block_size * block_size);
}

std::size_t BlockMatrix::entry(const std::uint32_t row, const std::uint32_t column) const
{
  return std::find(&columns_[starts_[row]], &columns_.back(), column) - columns_.data();
}

void BlockMatrix::subtract_product(const std::span<const double> x, const std::span<double> b) const
{
  with_size(block_size_, [&]<int size>() {
    const auto n = Eigen::Index(block_size_);
    Column<size> sum(n);
    for (std::size_t row = 0; row < n_rows(); ++row) {
      sum.setZero();
      for (std::size_t entry = starts_[row]; entry < starts_[row + 1]; ++entry)
        add_product<size>(1, &values_[entry * n * n], &x[columns_[entry] * n], sum);
      Eigen::Map<Column<size>>(&b[row * n], n) -= sum;
    }
  });
}

void BlockMatrix::gather(const BlockMatrix &fine, const std::span<const std::uint32_t> aggregates,
                         const std::span<const double> shares)
{
  std::ranges::fill(values_, 0.F);
  for (std::size_t row = 0; row < fine.n_rows(); ++row)
    for (std::size_t from = fine.starts_[row]; from < fine.starts_[row + 1]; ++from) {
      const std::span sum = block(entry(aggregates[row], aggregates[fine.columns_[from]]));
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] += float(shares[row]) * fine.values_[from * sum.size() + i];
    }
}

void BlockMatrix::factorise(const BlockMatrix &A, const double shift)
{
  with_size(block_size_, [&]<int size>() { factorise_blocks<size>(A, float(shift)); });
}

// L has ones on its diagonal, and that of U is kept as its inverse.
template <int size>
void BlockMatrix::factorise_blocks(const BlockMatrix &A, const float shift)
{
  const auto n = Eigen::Index(block_size_);
  const auto at = [&](const std::size_t entry) {
    return Eigen::Map<Block<size>>(&values_[entry * n * n], n, n);
  };
  Block<size> L(n, n);
  for (std::size_t row = 0; row < n_rows(); ++row) {
    for (std::size_t own = starts_[row], given = A.starts_[row]; own < starts_[row + 1]; ++own)
      if (given < A.starts_[row + 1] && A.columns_[given] == columns_[own])
        at(own) = Eigen::Map<const Block<size>>(&A.values_[given++ * n * n], n, n);
      else
        at(own).setZero();
    at(diagonals_[row]).diagonal().array() += shift;

    for (std::size_t lower = starts_[row]; lower < diagonals_[row]; ++lower) {
      const std::uint32_t pivot = columns_[lower];
      L.noalias() = at(lower) * at(diagonals_[pivot]);
      at(lower) = L;
      std::size_t own = lower;
      for (std::size_t upper = diagonals_[pivot] + 1; upper < starts_[pivot + 1]; ++upper) {
        while (own + 1 < starts_[row + 1] && columns_[own] < columns_[upper])
          ++own;
        if (columns_[own] == columns_[upper])
          at(own).noalias() -= L * at(upper);
      }
    }
    L = at(diagonals_[row]).inverse();
    at(diagonals_[row]) = L;
  }
}

void BlockMatrix::solve(const std::span<double> x) const
{
  with_size(block_size_, [&]<int size>() { solve_blocks<size>(x.data()); });
}

template <int size>
void BlockMatrix::solve_blocks(double *const x) const
{
  const auto n = Eigen::Index(block_size_);
  const auto part = [&](const std::size_t row) { return Eigen::Map<Column<size>>(x + row * n, n); };
  Column<size> sum(n), product(n);
  const auto subtract = [&](const std::size_t entry) {
    add_product<size>(-1, &values_[entry * n * n], x + columns_[entry] * n, sum);
  };
  for (std::size_t row = 0; row < n_rows(); ++row) {
    sum = part(row);
    for (std::size_t entry = starts_[row]; entry < diagonals_[row]; ++entry)
      subtract(entry);
    part(row) = sum;
  }
  for (std::size_t row = n_rows(); row-- > 0;) {
    sum = part(row);
    for (std::size_t entry = starts_[row + 1]; --entry > diagonals_[row];)
      subtract(entry);
    product.setZero();
    add_product<size>(1, &values_[diagonals_[row] * n * n], sum.data(), product);
    part(row) = product;
  }
}
} // namespace wavefan::implicit
