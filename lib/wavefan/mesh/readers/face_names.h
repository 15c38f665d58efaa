#pragma once

#include <wavefan/mesh/connectivity.h>
#include <wavefan/mesh/face_key.h>

#include <map>
#include <set>
#include <span>

namespace wavefan
{
/// Gathers the names of a mesh's faces, in the ways that files give them. A face is exposed if it
/// belongs to one cell alone.
class FaceNames
{
public:
  /// Its cells must be complete.
  explicit FaceNames(const StartingMesh &mesh);

  /// Returns whether any cell has this face.
  bool name_face(const FaceKey &face, const std::string &name);

  void name_exposed_faces(CellIndex cell, const std::string &name);

  /// Names the faces that have all their vertices in a set. One that fills a region names none,
  /// and nor does one whose name was given to faces directly, which is more exact.
  void name_faces_among(const std::set<std::uint32_t> &vertices, const std::string &name);

  /// Faces with the same names make one part of the boundary.
  void write_to(StartingMesh &mesh) const;

private:
  std::span<const CellIndex> cells_at(std::uint32_t vertex) const;
  std::span<const std::uint32_t> vertices_of(CellIndex cell) const;
  std::vector<FaceKey> faces_of(CellIndex cell) const;
  std::vector<CellFace> sides_of(const FaceKey &face) const;
  bool is_exposed(const FaceKey &face) const { return sides_of(face).size() == 1; }
  bool has_inner_vertex(std::span<const std::uint32_t> vertices);

  const StartingMesh &mesh_;
  std::vector<std::size_t> first_cell_; ///< of each vertex, in `cells_`
  std::vector<CellIndex> cells_;
  std::vector<bool> is_inner_; ///< of each vertex, once that is asked
  std::map<FaceKey, BoundaryNames> names_;
  std::set<std::string> used_names_;
};
} // namespace wavefan
