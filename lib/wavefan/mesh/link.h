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

/// By how many periods a cell is moved along each periodic direction.
using Wrap = std::array<std::int8_t, 3>;

/// What lies across a face: a cell, or a part of the boundary.
struct Link
{
  CellIndex cell = no_cell;
  std::uint32_t boundary = 0; ///< if there is no cell
  std::uint8_t face = 0;      ///< the same face as the other cell numbers it
  Wrap wrap = {};             ///< brings the other cell next to this one

  bool at_boundary() const { return cell == no_cell; }
};

/// All that one part of the boundary may be called: the names and numbers of its groups.
/// Part 0 has none.
using BoundaryNames = std::vector<std::string>;
} // namespace wavefan
