#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace wavefan
{
using CellIndex = std::uint32_t;
inline constexpr CellIndex no_cell = std::numeric_limits<CellIndex>::max();

/// Cells of one cluster take their steps together; see scheme/cycle.h. Cluster 0 has the shortest.
using Cluster = std::uint8_t;

struct CellFace
{
  CellIndex cell;
  std::uint8_t face;
};

/// By how many periods a cell is moved along each periodic direction.
using Wrap = std::array<std::int8_t, 3>;

inline bool is_wrapped(const Wrap &wrap)
{
  return wrap[0] != 0 || wrap[1] != 0 || wrap[2] != 0;
}

/// What lies across a face: a cell, or a part of the boundary.
struct Link
{
  /// Of the other cell. Finer ones split the face into parts, and `cell` is the first of them.
  enum Size : std::uint8_t
  {
    equal,
    coarser,
    finer
  };

  CellIndex cell = no_cell;
  std::uint32_t boundary = 0;   ///< if there is no cell
  std::uint8_t face = 0;        ///< the same face as the other cell numbers it
  Wrap wrap = {};               ///< brings the other cell next to this one
  std::uint8_t orientation = 0; ///< takes this face to the other, or to its part; see Family
  Size size = equal;
  std::uint8_t part = 0; ///< of a coarser cell's face

  bool at_boundary() const { return cell == no_cell; }
  bool is_split() const { return size == finer; }
};

/// The names and numbers of the groups that a part of the boundary is in. Part 0 has none.
using BoundaryNames = std::vector<std::string>;
} // namespace wavefan
