#include <wavefan/pnpm/faces/face_batch.h>

#include <wavefan/pnpm/elements/cell_basis.h>
#include <wavefan/pnpm/elements/curved_metrics.h>

#include <map>
#include <tuple>

namespace wavefan::pnpm
{
namespace
{
struct Face
{
  CellSide left, right;
  std::uint32_t left_slot, right_slot;
};

/// What the faces of a batch have in common.
struct FaceKind
{
  Cluster cluster;
  bool needs_halo;
  std::optional<unsigned> boundary;
  unsigned orientation;
  bool is_warped;

  auto operator<=>(const FaceKind &) const = default;
};

FaceBatch make_batch(const Grid &grid, const unsigned rule_degree, const FaceKind &kind,
                     const std::vector<Face> &faces, Arena &arena)
{
  const Quadrature &rule =
      quadrature(reference_cell(grid.domain().shapes.front()).face_shape, rule_degree);
  FaceBatch batch{.left = {},
                  .right = {},
                  .n_faces = faces.size(),
                  .cluster = kind.cluster,
                  .orientation = kind.orientation,
                  .boundary = kind.boundary,
                  .geometry = {},
                  .length_over_radius = 0.,
                  .positions = {},
                  .cell_depth = 0.};
  Matrix<Pack> geometry(4, kind.is_warped ? rule.size() : 1);
  Matrix<Pack> positions(kind.boundary ? 3 : 0, rule.size());

  const auto face_in = [&](const std::size_t lane) -> const Face & {
    return faces[min(lane, faces.size() - 1)];
  };
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    batch.left.cells[lane] = face_in(lane).left.cell;
    batch.left.slots[lane] = face_in(lane).left_slot;
    batch.left.faces[lane] = face_in(lane).left.face;
    batch.right.cells[lane] = face_in(lane).right.cell;
    batch.right.slots[lane] = face_in(lane).right_slot;
    batch.right.faces[lane] = face_in(lane).right.face;
  }

  const bool is_axis = kind.boundary && grid.domain().is_axis(*kind.boundary);
  std::array<std::vector<Point>, n_lanes> curved;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    if (const CellSide &left = face_in(lane).left;
        kind.is_warped && !is_axis && grid[left.cell].geometry.is_curved())
      curved[lane] = projected_normals(grid[left.cell].geometry, left.face, rule_degree);
  for (std::size_t q = 0; q < geometry.n_columns(); ++q) {
    Pack circumference = 1.;
    const Vector3<Pack> n = point_from_lanes<Pack>([&](const std::size_t lane) {
      if (!curved[lane].empty())
        return curved[lane][q];
      const CellSide &left = face_in(lane).left;
      const Geometry &cell = grid[left.cell].geometry;
      if (cell.is_revolved)
        circumference[lane] = is_axis ? 0
                                      : cell.circumference(cell.position(
                                            cell.reference().on_face(left.face, rule.points[q])));
      return cell.area_normal(left.face, rule.points[q]);
    });
    geometry(3, q) = circumference * norm(n);
    for (unsigned k = 0; k < 3; ++k)
      geometry(k, q) = n[k] / norm(n);
  }

  if (kind.boundary)
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      const CellSide &left = face_in(lane).left;
      const Geometry &cell = grid[left.cell].geometry;
      batch.cell_depth[lane] =
          grid.volume(left.cell) / norm(cell.area_normal(left.face, rule.points[0]));
      for (unsigned q = 0; q < rule.size(); ++q) {
        const Point x = cell.position(cell.reference().on_face(left.face, rule.points[q]));
        for (unsigned k = 0; k < 3; ++k)
          positions(k, q)[lane] = x[k];
      }
    }
  if (grid.domain().is_revolved && !is_axis)
    batch.length_over_radius = from_lanes<Pack>([&](const std::size_t lane) {
      const CellSide &left = face_in(lane).left;
      const Geometry &cell = grid[left.cell].geometry;
      return norm(cell.face_vertex(left.face, 1) - cell.face_vertex(left.face, 0)) /
             cell.face_centre(left.face)[1];
    });
  batch.geometry = arena.keep(geometry);
  batch.positions = arena.keep(positions);
  return batch;
}
} // namespace

bool is_left_side(const Grid &grid, const CellSide &side, const CellSide &opposite)
{
  if (side.is_part() || opposite.is_part())
    return opposite.is_part();
  return std::tie(grid[side.cell].key, side.face) <
         std::tie(grid[opposite.cell].key, opposite.face);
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

FaceBatches::FaceBatches(const Grid &grid, const std::vector<CellBatch> &cell_batches,
                         const BatchOrder &order, const unsigned rule_degree)
{
  const auto slot_of = [&](const CellSide &side) {
    if (grid.owns(side.cell))
      return grid.own_number(side);
    ghosts.push_back({grid.number(side), std::uint32_t(ghosts.size())});
    return grid.n_owned_sides() + ghosts.back().local;
  };
  std::vector<bool> is_warped(grid.n_known());
  for (CellIndex c = 0; c < grid.n_known(); ++c)
    is_warped[c] = grid.dim() == 3 ? !grid[c].geometry.is_affine()
                                   : grid[c].geometry.is_curved() || grid.domain().is_revolved;

  // A batch is made as soon as it is full, unless it must wait for the halo.
  std::map<FaceKind, std::vector<Face>> waiting;
  const auto add = [&](const CellSide &left, const CellSide &right) {
    const Link &link = grid[left.cell].links[left.face];
    const FaceKind kind{min(grid.cluster(left.cell), grid.cluster(right.cell)),
                        !grid.owns(left.cell) || !grid.owns(right.cell),
                        link.at_boundary() ? std::optional(link.boundary) : std::nullopt,
                        link.orientation, is_warped[left.cell]};
    std::vector<Face> &faces = waiting[kind];
    faces.push_back({left, right, slot_of(left), slot_of(right)});
    if (faces.size() == n_lanes && !kind.needs_halo) {
      batches.push_back(make_batch(grid, rule_degree, kind, faces, arena));
      faces.clear();
    }
  };

  std::vector<bool> is_ahead(grid.n_known());
  std::fill_n(is_ahead.begin(), grid.n_owned(), true);
  for (const std::size_t b : order.batches) {
    for (const CellIndex c : std::span(cell_batches[b].cells).first(cell_batches[b].n_cells)) {
      is_ahead[c] = false;
      grid.for_each_side(c, [&](const CellSide &side) {
        const CellSide other = grid.opposite(side);
        if (other.cell == no_cell)
          add(side, side);
        else if (is_ahead[other.cell])
          return;
        else if (is_left_side(grid, side, other))
          add(side, other);
        else if (other.cell != c)
          add(other, side);
      });
    }
    n_ready.push_back(batches.size());
  }

  for (const auto &[kind, faces] : waiting)
    for (const std::vector<Face> &group : in_groups_of_lanes(faces))
      batches.push_back(make_batch(grid, rule_degree, kind, group, arena));
  spare_slot = grid.n_owned_sides() + ghosts.size();
}
} // namespace wavefan::pnpm
