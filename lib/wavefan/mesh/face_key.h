#pragma once

#include <wavefan/mesh/starting_mesh.h>

#include <algorithm>

namespace wavefan
{
/// A face's vertices in ascending order, which is the same from both sides.
using FaceKey = std::array<std::uint32_t, 4>;

inline FaceKey key_of(const StartingMesh::Cell &cell, const std::vector<unsigned> &corners)
{
  FaceKey key{no_cell, no_cell, no_cell, no_cell};
  std::ranges::transform(corners, key.begin(), [&](const unsigned v) { return cell.vertices[v]; });
  for (const auto &[i, j] : {std::pair(0, 1), {2, 3}, {0, 2}, {1, 3}, {1, 2}})
    std::tie(key[i], key[j]) = std::pair(std::min(key[i], key[j]), std::max(key[i], key[j]));
  return key;
}

/// Of one face of a cell.
inline FaceKey key_of(const StartingMesh::Cell &cell, const unsigned face)
{
  return key_of(cell, reference_cell(cell.shape).faces[face]);
}

/// Of a face that is given by itself.
inline FaceKey key_of(const StartingMesh::Cell &face)
{
  return key_of(face, reference_cell(face.shape).symmetries.front());
}
} // namespace wavefan
