#pragma once

#include <wavefan/base/large_pages.h>
#include <wavefan/base/simd.h>

#include <array>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

namespace wavefan
{
/// One index for each lane.
using LaneIndices = std::array<std::uint32_t, n_lanes>;

/// Spare lanes repeat the last index.
inline LaneIndices fill_lanes(const std::vector<std::uint32_t> &indices)
{
  LaneIndices lanes;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    lanes[lane] = indices[std::min(lane, indices.size() - 1)];
  return lanes;
}

/// Cuts a list into groups of n_lanes; the last may be shorter.
template <typename Item>
std::vector<std::vector<Item>> in_groups_of_lanes(const std::vector<Item> &items)
{
  std::vector<std::vector<Item>> groups;
  for (std::size_t first = 0; first < items.size(); first += n_lanes)
    groups.emplace_back(items.begin() + first,
                        items.begin() + std::min(first + n_lanes, items.size()));
  return groups;
}

/// The lanes whose index has this property.
template <typename Property>
Mask<Pack> lanes_where(const LaneIndices &indices, const Property &property)
{
  return Pack([&](const auto lane) { return property(indices[lane]) ? 1. : 0.; }) > 0.;
}

namespace internal
{
using Tile = std::array<Lanes, n_lanes>;

/// Swaps the off-diagonal blocks of this width in every square of twice the width.
template <std::size_t width, std::size_t... j>
void swap_blocks(Tile &tile, std::index_sequence<j...> lanes)
{
  if constexpr (width < n_lanes) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < n_lanes; ++i)
      if ((i & width) == 0) {
        const Lanes a = tile[i];
        const Lanes b = tile[i + width];
        tile[i] = __builtin_shufflevector(a, b, ((j & width) != 0 ? n_lanes + j - width : j)...);
        tile[i + width] =
            __builtin_shufflevector(a, b, ((j & width) != 0 ? n_lanes + j : j + width)...);
      }
    swap_blocks<2 * width>(tile, lanes);
  }
}

inline void transpose(Tile &tile)
{
  swap_blocks<1>(tile, std::make_index_sequence<n_lanes>());
}
} // namespace internal

/// A table of equally long records of doubles, one for each cell or face, that is read and written
/// a batch at a time with one record in each lane.
///
/// Square tiles are transposed in registers, so memory is only ever moved in whole vectors.
class Records
{
public:
  Records() = default;

  Records(const std::size_t n_records, const std::size_t length)
      : length_(length),
        values_(n_records * length + n_lanes /* the last tile may overhang */, large_pages())
  {}

  std::size_t length() const { return length_; }
  double *operator[](const std::size_t record) { return &values_[record * length_]; }
  const double *operator[](const std::size_t record) const { return &values_[record * length_]; }

  /// Calls take(i, pack) with entry offset + i of the records, for each i < n.
  template <std::invocable<std::size_t, Pack> Take>
  [[gnu::flatten]] void gather(const LaneIndices &records, const std::size_t n, const Take take,
                               const std::size_t offset = 0) const
  {
    const auto rows = starts(values_.data() + offset, records);
    for (std::size_t first = 0; first < n; first += n_lanes) {
      internal::Tile tile;
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        std::memcpy(&tile[lane], rows[lane] + first, sizeof(Pack));
      internal::transpose(tile);
#pragma GCC unroll 16
      for (std::size_t i = 0; i < n_lanes; ++i)
        if (first + i < n)
          take(first + i, __builtin_bit_cast(Pack, tile[i]));
    }
  }

  void gather(const LaneIndices &records, const std::size_t n, Pack *to) const
  {
    gather(records, n, [to](const std::size_t i, const Pack &pack) { to[i] = pack; });
  }

  /// Sets entry i of the records to give(i), for each i < n.
  template <std::invocable<std::size_t> Give>
  [[gnu::flatten]] void scatter(const LaneIndices &records, const std::size_t n, const Give give)
  {
    const auto rows = starts(values_.data(), records);
    for (std::size_t first = 0; first < n; first += n_lanes) {
      internal::Tile tile;
#pragma GCC unroll 16
      for (std::size_t i = 0; i < n_lanes; ++i)
        tile[i] = internal::lanes_of(give(std::min(first + i, n - 1)));
      internal::transpose(tile);

      const Mask<Pack> inside = first_lanes(n - first);
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        const Pack row = __builtin_bit_cast(Pack, tile[lane]);
        if (first + n_lanes <= n)
          store_pack(row, rows[lane] + first);
        else
          where(inside, row).copy_to(rows[lane] + first, std::experimental::element_aligned);
      }
    }
  }

  void scatter(const LaneIndices &records, const std::size_t n, const Pack *from)
  {
    scatter(records, n, [from](const std::size_t i) { return from[i]; });
  }

private:
  template <typename Value>
  std::array<Value *, n_lanes> starts(Value *values, const LaneIndices &records) const
  {
    std::array<Value *, n_lanes> rows;
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      rows[lane] = values + records[lane] * length_;
    return rows;
  }

  std::size_t length_ = 0;
  std::pmr::vector<double> values_{large_pages()};
};
} // namespace wavefan
