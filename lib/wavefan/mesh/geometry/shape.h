#pragma once

#include <wavefan/base/vector.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace wavefan
{
/// A point is the face of a line; the others are cells.
enum class Shape : std::uint8_t
{
  point,
  line,
  triangle,
  quad,
  tetrahedron,
  hexahedron
};

inline constexpr unsigned n_shapes = 6;
inline constexpr unsigned max_vertices = 8;
inline constexpr unsigned max_faces = 6;

/// The unit simplex or the unit cube. A line counts as a cube.
///
/// A cube's vertices run with x fastest, and its face 2d + s lies at xi_d = s, as in deal.II.
/// A simplex has the origin first, and its face f lies opposite vertex f.
struct ReferenceCell
{
  std::string plural;
  unsigned dim;
  bool is_simplex;
  double volume;
  std::vector<Point> vertices;

  Shape face_shape;
  std::vector<std::vector<unsigned>> faces; ///< their vertices, in the order of face_shape
  std::vector<Point> face_normals;          ///< outward, with the face's area as length

  /// The vertex permutations that map the cell onto itself; the identity is first.
  /// Listed for the shapes that can be faces.
  std::vector<std::vector<unsigned>> symmetries;

  unsigned n_vertices() const { return vertices.size(); }
  unsigned n_faces() const { return faces.size(); }
  Point centre() const;

  /// The linear or multilinear function that is 1 at one vertex and 0 at the others.
  double vertex_function(unsigned vertex, const Point &xi) const;

  /// Where the point s of the reference face lies on face f.
  Point on_face(unsigned f, const Point &s) const;
};

std::array<ReferenceCell, n_shapes> make_reference_cells();

inline const ReferenceCell &reference_cell(const Shape shape)
{
  static const std::array<ReferenceCell, n_shapes> cells = make_reference_cells();
  return cells[static_cast<std::size_t>(shape)];
}

Shape hypercube(unsigned dim);
Shape simplex(unsigned dim);
} // namespace wavefan
