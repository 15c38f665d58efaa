#include <wavefan/mesh/box.h>

#include <numeric>
#include <random>

namespace wavefan
{
namespace
{
using Index = std::array<unsigned, 3>;

/// Calls visit(i) for each i < extent, with x running fastest.
template <typename Visit>
void for_each_index(const Index &extent, const Visit &visit)
{
  for (unsigned k = 0; k < extent[2]; ++k)
    for (unsigned j = 0; j < extent[1]; ++j)
      for (unsigned i = 0; i < extent[0]; ++i)
        visit(Index{i, j, k});
}

/// The cells that fill a cube, by its corners. Kuhn's simplices follow each path along the edges
/// from the first corner to the last, so that those of neighbouring cubes fit.
std::vector<std::vector<unsigned>> pieces_of_cube(const ReferenceCell &cell)
{
  std::vector<unsigned> order(cell.is_simplex ? cell.dim : cell.n_vertices());
  std::iota(order.begin(), order.end(), 0);
  if (!cell.is_simplex)
    return {order};

  std::vector<std::vector<unsigned>> pieces;
  do {
    std::vector<unsigned> &path = pieces.emplace_back(1, 0);
    for (const unsigned d : order)
      path.push_back(path.back() | 1U << d);
  } while (std::ranges::next_permutation(order).found);
  return pieces;
}

std::vector<Point> lattice(const Box &box, const Index &extent, const unsigned dim)
{
  // The engine's numbers are fixed by the standard; those of its distributions are not.
  std::mt19937 engine(1);
  const auto noise = [&] { return 2 * (double(engine()) / double(std::mt19937::max())) - 1; };

  std::vector<Point> vertices;
  for_each_index(extent, [&](const Index &i) {
    bool inner = true;
    for (unsigned d = 0; d < dim; ++d)
      inner = inner && i[d] > 0 && i[d] < box.n_cells[d];
    Point &x = vertices.emplace_back();
    for (unsigned d = 0; d < dim; ++d)
      x[d] = std::lerp(box.lower[d], box.upper[d],
                       (i[d] + (inner ? box.distortion * noise() : 0.)) / box.n_cells[d]);
  });
  return vertices;
}
} // namespace

StartingMesh make_box(const Box &box)
{
  const ReferenceCell &reference = reference_cell(box.shape);
  const unsigned dim = reference.dim;
  Index extent = box.n_cells;
  for (unsigned d = 0; d < dim; ++d)
    ++extent[d];

  StartingMesh mesh;
  mesh.vertices = lattice(box, extent, dim);
  constexpr std::array sides{"left", "right", "bottom", "top", "back", "front"};
  for (unsigned side = 0; side < 2 * dim; ++side)
    mesh.boundaries.push_back({sides[side]});

  const auto pieces = pieces_of_cube(reference);
  for_each_index(box.n_cells, [&](const Index &cube) {
    const auto coordinate = [&](const unsigned corner, const unsigned d) {
      return cube[d] + (corner >> d & 1U);
    };
    bool is_inner = true;
    for (unsigned d = 0; d < dim; ++d)
      is_inner = is_inner && cube[d] > 0 && cube[d] + 1 < box.n_cells[d];

    for (const std::vector<unsigned> &corners : pieces) {
      StartingMesh::Cell cell{box.shape, {}};
      std::ranges::transform(corners, cell.vertices.begin(), [&](const unsigned c) {
        return coordinate(c, 0) + extent[0] * (coordinate(c, 1) + extent[1] * coordinate(c, 2));
      });
      mesh.cells.push_back(cell);

      for (const std::vector<unsigned> &face : reference.faces)
        for (unsigned side = 0; side < 2 * dim && !is_inner; ++side) {
          const auto on_side = [&](const unsigned v) {
            return coordinate(corners[v], side / 2) == side % 2 * box.n_cells[side / 2];
          };
          if (!std::ranges::all_of(face, on_side))
            continue;
          mesh.boundary_faces.push_back({{reference.face_shape, {}}, side + 1});
          std::ranges::transform(face, mesh.boundary_faces.back().face.vertices.begin(),
                                 [&](const unsigned v) { return cell.vertices[v]; });
        }
    }
  });
  return mesh;
}
} // namespace wavefan
