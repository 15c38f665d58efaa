#pragma once

#include <wavefan/mesh/cell_key.h>
#include <wavefan/mesh/geometry/geometry.h>
#include <wavefan/mesh/link.h>

namespace wavefan
{
inline constexpr unsigned max_parts = 4;

/// A face of a cell, or a part of one that is split. Each has exactly one other opposite it.
struct CellSide
{
  static constexpr std::uint8_t whole = max_parts;

  CellIndex cell;
  std::uint8_t face;
  std::uint8_t part = whole;

  bool is_part() const { return part != whole; }
  auto operator<=>(const CellSide &) const = default;
};

struct Cell
{
  Geometry geometry;
  CellKey key;
  CellIndex global; ///< counts through the owned cells of all ranks in order
  unsigned level;   ///< above the starting cell that holds it

  std::array<Link, max_faces> links; ///< to global numbers

  /// For a split face: the cell beyond each part, and that one's face.
  struct Parts
  {
    std::array<CellIndex, max_parts> cells;
    std::array<std::uint8_t, max_parts> faces;
  };
  std::array<Parts, max_faces> parts;

  /// The global numbers of its first face and its first part; see Grid::number().
  std::uint32_t first_face, first_part;

  Cluster cluster;

  Shape shape() const { return geometry.shape; }
  unsigned n_faces() const { return geometry.reference().n_faces(); }
};
} // namespace wavefan
