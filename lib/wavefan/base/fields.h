#pragma once

#include <wavefan/base/batch.h>
#include <wavefan/base/large_pages.h>
#include <wavefan/base/simd.h>

// Flat arrays that are read and written a pack at a time, for zones and for sub-cells.

namespace wavefan
{
using Offset = std::ptrdiff_t;

/// Consecutive places in the flat arrays; a whole number of packs.
struct Run
{
  Offset first;
  std::size_t size;

  Run shifted(const Offset by) const { return {first + by, size}; }
};

/// Calls body(i) at each pack of a run, with all of it inlined into the loop.
template <typename Body>
[[gnu::flatten]] void for_each_pack(const Run run, const Body body)
{
  for (Offset i = run.first; i < run.first + Offset(run.size); i += n_lanes)
    body(i);
}

/// One flat array. Loops copy it, so that the compiler need not fear for the pointer.
template <typename Value>
struct FieldView
{
  Value *data;

  Pack operator()(const Offset i) const { return load_pack(data + i); }
  void set(const Offset i, const Pack &values) const { store_pack(values, data + i); }
  void add(const Offset i, const Pack &values) const { set(i, (*this)(i) + values); }

  /// The view in which place i is this one's place i + by.
  FieldView shifted(const Offset by) const { return {data + by}; }

  operator FieldView<const Value>() const { return {data}; }
};

using Field = FieldView<double>;
using ConstField = FieldView<const double>;

/// Several flat arrays of one length.
class Fields
{
public:
  /// An odd number of cache lines apart, so that they do not compete for a few sets of the cache.
  Fields(const std::size_t length, const std::size_t n)
      : stride_(((length + 7) / 8 | 1U) * 8), values_(n * stride_, large_pages())
  {}

  /// With room for all places of a layout.
  template <typename Layout>
  requires std::is_class_v<Layout> Fields(const Layout &layout, const std::size_t n)
      : Fields(layout.size(), n)
  {}

  Field operator[](const std::size_t c) { return {values_.data() + c * stride_}; }
  ConstField operator[](const std::size_t c) const { return {values_.data() + c * stride_}; }

  Batch batch(const Run run) { return {values_.data() + run.first, run.size, stride_}; }
  ConstBatch batch(const Run run) const { return {values_.data() + run.first, run.size, stride_}; }

private:
  std::size_t stride_;
  std::pmr::vector<double> values_;
};

/// A component of a batch that holds the values of a run, under the run's own places.
template <typename Value>
FieldView<Value> along(const Run run, const BatchView<Value> &batch, const std::size_t component)
{
  return {batch.data + (Offset(component * batch.stride) - run.first)};
}
} // namespace wavefan
