#pragma once

#include <wavefan/base/batch.h>
#include <wavefan/base/vector.h>

namespace wavefan
{
/// Up to n_lanes consecutive vectors of a batch.
struct PackCursor
{
  std::size_t first;
  std::size_t n_filled;

  /// Spare lanes repeat the last vector, so they hold nothing that could trouble a formula.
  template <std::size_t n>
  Vector<Pack, n> load(const ConstBatch &batch) const
  {
    if (n_filled == n_lanes) [[likely]]
      return Vector<Pack, n>::generate(
          [&](const std::size_t c) { return load_pack(&batch(c, first)); });
    return Vector<Pack, n>::generate([&](const std::size_t c) { return load_some(batch, c); });
  }

  template <std::size_t n>
  void store(const Vector<Pack, n> &values, const Batch &batch) const
  {
    if (n_filled == n_lanes) [[likely]]
      unrolled<n>([&](const std::size_t c) { store_pack(values[c], &batch(c, first)); });
    else
      unrolled<n>([&](const std::size_t c) { store_some(values[c], batch, c); });
  }

  void store(const Pack &value, const Batch &batch) const { store(Vector<Pack, 1>{value}, batch); }

private:
  Pack load_some(const ConstBatch &batch, const std::size_t c) const
  {
    Pack pack = batch(c, first + n_filled - 1);
    where(first_lanes(n_filled), pack)
        .copy_from(&batch(c, first), std::experimental::element_aligned);
    return pack;
  }

  void store_some(const Pack &pack, const Batch &batch, const std::size_t c) const
  {
    where(first_lanes(n_filled), pack)
        .copy_to(&batch(c, first), std::experimental::element_aligned);
  }
};

/// Walks through `size` vectors a pack at a time, with all of `body` inlined into the loop.
template <typename Body>
[[gnu::flatten]] void for_each_pack(const std::size_t size, const Body body)
{
  for (std::size_t first = 0; first < size; first += n_lanes)
    body(PackCursor{first, std::min(n_lanes, size - first)});
}
} // namespace wavefan
