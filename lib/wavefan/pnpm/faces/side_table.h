#pragma once

#include <wavefan/base/cell_table.h>

namespace wavefan::pnpm
{
/// What the faces have found for each side, as a mean over their step. A cell that meets two steps
/// of a faster cluster takes the mean of both, so the table can keep a row's first half.
class SideTable : public CellTable
{
public:
  SideTable() = default;
  SideTable(const std::size_t n_rows, const std::size_t length, const bool has_halves)
      : CellTable(n_rows, length), first_halves_(has_halves ? n_rows : 0, length)
  {}

  void keep_first_half(const std::uint32_t slot)
  {
    std::ranges::copy((*this)[slot], first_halves_[slot].begin());
  }
  std::span<const double> first_half(const std::uint32_t slot) const { return first_halves_[slot]; }

  /// The first entries of some rows times a factor; if asked, their means with the first halves.
  void read(const LaneIndices &slots, const bool in_halves, const Pack &factor,
            const std::span<Pack> to) const
  {
    gather(slots, to.size(),
           [to, weight = in_halves ? 0.5 * factor : factor](
               const std::size_t i, const Pack &value) { to[i] = weight * value; });
    if (in_halves)
      first_halves_.gather(slots, to.size(),
                           [to, weight = 0.5 * factor](const std::size_t i, const Pack &value) {
                             to[i] += weight * value;
                           });
  }

private:
  CellTable first_halves_;
};
} // namespace wavefan::pnpm
