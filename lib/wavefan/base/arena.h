#pragma once

#include <wavefan/base/large_pages.h>
#include <wavefan/base/matrix.h>

#include <memory>
#include <memory_resource>
#include <span>

namespace wavefan
{
/// Keeps read-only tables one behind the other, in the order in which they come. A sweep in that
/// order then streams through memory; scattered over the heap, each table would miss the cache.
class Arena
{
public:
  template <typename Value>
  std::span<const Value> keep(const Value *values, const std::size_t n)
  {
    static_assert(std::is_trivially_destructible_v<Value>);
    Value *copy = std::pmr::polymorphic_allocator<Value>(memory_.get()).allocate(n);
    std::uninitialized_copy_n(values, n, copy);
    return {copy, n};
  }

  template <typename Value>
  std::span<const Value> keep(const std::vector<Value> &values)
  {
    return keep(values.data(), values.size());
  }

  MatrixView<Pack> keep(const Matrix<Pack> &matrix)
  {
    MatrixView<Pack> view = matrix.view();
    view.entries = keep(matrix.data(), matrix.n_rows() * matrix.n_columns()).data();
    return view;
  }

private:
  using Memory = std::pmr::monotonic_buffer_resource;
  std::unique_ptr<Memory> memory_ = std::make_unique<Memory>(large_pages());
};
} // namespace wavefan
