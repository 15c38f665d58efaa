#pragma once

#include <cstddef>
#include <vector>

namespace wavefan
{
/// A view of `size` vectors stored component by component: component c of vector i is
/// data[c * stride + i]. The layout does not depend on the SIMD width, so code that was
/// compiled with other flags can share it.
template <typename Value>
struct BatchView
{
  Value *data;
  std::size_t size;
  std::size_t stride;

  BatchView(Value *data, const std::size_t size, const std::size_t stride)
      : data(data), size(size), stride(stride)
  {}

  BatchView(Value *data, const std::size_t size) : BatchView(data, size, size) {}

  operator BatchView<const Value>() const { return {data, size, stride}; }

  Value &operator()(const std::size_t component, const std::size_t i) const
  {
    return data[component * stride + i];
  }

  /// The same vectors without their first n components.
  BatchView from_component(const std::size_t n) const { return {data + n * stride, size, stride}; }

  /// n of the vectors, from `first` on.
  BatchView part(const std::size_t first, const std::size_t n) const
  {
    return {data + first, n, stride};
  }
};

using Batch = BatchView<double>;
using ConstBatch = BatchView<const double>;

/// A copy of the n components of vector i.
inline std::vector<double> vector_of(const ConstBatch batch, const std::size_t i,
                                     const std::size_t n)
{
  std::vector<double> components(n);
  for (std::size_t c = 0; c < n; ++c)
    components[c] = batch(c, i);
  return components;
}
} // namespace wavefan
