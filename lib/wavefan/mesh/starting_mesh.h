#pragma once

#include <wavefan/mesh/geometry/geometry.h>
#include <wavefan/mesh/link.h>

#include <memory>
#include <vector>

namespace wavefan
{
class Roots;

/// A mesh as a file, a box or a triangulation gives it. See MeshRequest::load() for who holds it.
struct StartingMesh
{
  struct Cell
  {
    Shape shape;
    std::array<std::uint32_t, max_vertices> vertices;
    DisplacementSpace bend_space = {}; ///< of order 1 if it is straight
    std::uint32_t first_bend = 0;
  };

  struct BoundaryFace
  {
    Cell face;
    std::uint32_t boundary;
  };

  std::vector<Point> vertices;
  std::vector<Cell> cells;
  std::vector<Point> displacements;         ///< the coefficients of the curved cells
  std::vector<BoundaryFace> boundary_faces; ///< faces that lie inside the mesh are ignored
  std::vector<BoundaryNames> boundaries = {{}};
  std::vector<std::array<std::uint32_t, 2>> periodic_vertices; ///< as the file pairs them

  // Only for one that is read off a triangulation.
  std::shared_ptr<Roots> roots;
  std::vector<std::array<CellFace, 2>> periodic_faces;

  unsigned dim() const { return reference_cell(cells.front().shape).dim; }

  Geometry geometry(const std::size_t cell) const
  {
    Geometry result{cells[cell].shape, {}};
    for (unsigned v = 0; v < result.reference().n_vertices(); ++v)
      result.vertices[v] = vertices[cells[cell].vertices[v]];
    if (cells[cell].bend_space.order > 1)
      result.displacement =
          Displacement::whole(&displacements[cells[cell].first_bend], cells[cell].bend_space);
    return result;
  }

  Bounds bounds() const
  {
    Point low = vertices.front();
    Point high = low;
    for (const Point &x : vertices)
      for (unsigned d = 0; d < 3; ++d) {
        low[d] = min(low[d], x[d]);
        high[d] = max(high[d], x[d]);
      }
    return {low, high};
  }
};
} // namespace wavefan
