#include <wavefan/pnpm/face_batch.h>

#include <map>
#include <utility>

namespace wavefan::pnpm
{
namespace
{
struct Side
{
  CellIndex cell;
  unsigned face;
  std::uint32_t slot;
};

struct Face
{
  Side left;
  Side right;
};

/// What the faces of a batch have in common.
struct Kind
{
  bool needs_halo;
  std::optional<unsigned> boundary;
  unsigned orientation;
  bool is_warped;

  auto operator<=>(const Kind &) const = default;
};

FaceBatch make_batch(const Grid &grid, const Quadrature &rule, const Kind &kind,
                     const std::vector<Face> &faces, Arena &arena)
{
  FaceBatch batch{.left = {},
                  .right = {},
                  .n_faces = faces.size(),
                  .orientation = kind.orientation,
                  .boundary = kind.boundary,
                  .needs_halo = kind.needs_halo,
                  .geometry = {},
                  .positions = {},
                  .cell_depth = 0.};
  Matrix<Pack> geometry(4, kind.is_warped ? rule.size() : 1);
  Matrix<Pack> positions(kind.boundary ? 3 : 0, rule.size());

  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const auto &[left, right] = faces[min(lane, faces.size() - 1)];
    batch.left.cells[lane] = left.cell;
    batch.left.slots[lane] = left.slot;
    batch.right.cells[lane] = right.cell;
    batch.right.slots[lane] = right.slot;

    const Geometry &cell = grid[left.cell].geometry;
    for (std::size_t q = 0; q < geometry.n_columns(); ++q) {
      const Point n = cell.area_normal(left.face, rule.points[q]);
      for (unsigned k = 0; k < 3; ++k)
        geometry(k, q)[lane] = n[k] / norm(n);
      geometry(3, q)[lane] = norm(n);
    }
    batch.cell_depth[lane] = grid.volume(left.cell) / geometry(3, 0)[lane];
    for (std::size_t k = 0; k < positions.n_rows(); ++k)
      for (unsigned q = 0; q < rule.size(); ++q)
        positions(k, q)[lane] =
            cell.position(cell.reference().on_face(left.face, rule.points[q]))[k];
  }
  batch.geometry = arena.keep(geometry);
  batch.positions = arena.keep(positions);
  return batch;
}
} // namespace

bool is_left_side(const Grid &grid, const CellIndex cell, const unsigned face)
{
  return std::pair(grid[cell].key, face) <
         std::pair(grid[grid.neighbour(cell, face)].key, 0U + grid[cell].links[face].face);
}

std::vector<std::vector<unsigned>> point_orders(const ReferenceCell &face,
                                                const std::vector<Point> &points)
{
  std::vector<std::vector<unsigned>> orders;
  for (const std::vector<unsigned> &symmetry : face.symmetries) {
    std::vector<unsigned> &order = orders.emplace_back();
    for (const Point &s : points) {
      Point image = Point::zero();
      for (unsigned v = 0; v < face.n_vertices(); ++v)
        image += face.vertex_function(v, s) * face.vertices[symmetry[v]];
      const auto distance = [&](const Point &other) { return norm(other - image); };
      order.push_back(std::ranges::min_element(points, {}, distance) - points.begin());
    }
  }
  return orders;
}

FaceBatches::FaceBatches(const Grid &grid, const Quadrature &rule)
{
  for (const Shape shape : grid.domain().shapes)
    faces_per_cell = max(faces_per_cell, reference_cell(shape).n_faces());

  const auto side = [&](const CellIndex cell, const unsigned face) {
    if (grid.owns(cell))
      return Side{cell, face, cell * faces_per_cell + face};
    const std::uint32_t slot = grid.n_owned() * faces_per_cell + ghost_slots.size();
    ghost_slots.push_back({grid[cell].global * faces_per_cell + face, slot});
    return Side{cell, face, slot};
  };
  const auto is_warped = [&](const Side &left) {
    return grid.dim() == 3 && !grid[left.cell].geometry.is_affine();
  };

  // A batch is made as soon as it is full, so the batches go through the cells in order.
  std::map<Kind, std::vector<Face>> waiting;
  const auto add = [&](const Kind &kind, const Face &face) {
    waiting[kind].push_back(face);
    if (waiting[kind].size() == n_lanes)
      batches.push_back(make_batch(grid, rule, kind, std::exchange(waiting[kind], {}), arena));
  };

  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (unsigned f = 0; f < grid[c].n_faces(); ++f) {
      const Link &link = grid[c].links[f];
      if (link.at_boundary()) {
        add({false, link.boundary, 0, is_warped(side(c, f))}, {side(c, f), side(c, f)});
        continue;
      }
      const CellIndex other = grid.neighbour(c, f);
      const bool is_left = is_left_side(grid, c, f);
      if (!is_left && grid.owns(other))
        continue;

      Face face{side(c, f), side(other, link.face)};
      if (!is_left)
        std::swap(face.left, face.right);
      const Cell &left = grid[face.left.cell];
      const unsigned orientation =
          face_orientation(left.geometry, face.left.face, grid[face.right.cell].geometry,
                           face.right.face, grid.shift(left.links[face.left.face].wrap));
      add({!grid.owns(other), std::nullopt, orientation, is_warped(face.left)}, face);
    }

  for (const auto &[kind, faces] : waiting)
    if (!faces.empty())
      batches.push_back(make_batch(grid, rule, kind, faces, arena));
}
} // namespace wavefan::pnpm
