#include <wavefan/mesh/geometry/sub_mesh.h>

#include <functional>
#include <map>
#include <numeric>

namespace wavefan
{
namespace
{
/// The points with whole coordinates from 0 to n - 1.
std::vector<Point> lattice_points(const unsigned dim, const unsigned n)
{
  std::vector<Point> points{Point::zero()};
  for (unsigned d = 0; d < dim; ++d)
    for (std::size_t i = 0, layer = points.size(); i < (n - 1) * layer; ++i)
      points.push_back(points[i] + unit_vector(d));
  return points;
}

std::vector<Geometry> cut_hypercube(const Shape shape, const unsigned n)
{
  const ReferenceCell &cube = reference_cell(shape);
  std::vector<Geometry> cells;
  for (const Point &origin : lattice_points(cube.dim, n)) {
    cells.push_back({shape, {}});
    for (unsigned v = 0; v < cube.n_vertices(); ++v)
      cells.back().vertices[v] = (origin + cube.vertices[v]) / n;
  }
  return cells;
}

/// Freudenthal's cut. In the coordinates y, with n >= y_0 >= y_1 >= y_2 >= 0, each cell is a way
/// along the edges of a unit cube from its lowest vertex to its highest.
std::vector<Geometry> cut_simplex(const Shape shape, const unsigned n)
{
  const unsigned dim = reference_cell(shape).dim;
  std::vector<Geometry> cells;
  std::vector<unsigned> axes(dim);
  std::iota(axes.begin(), axes.end(), 0);
  for (const Point &origin : lattice_points(dim, n))
    do {
      Geometry cell{shape, {}};
      Point y = origin;
      bool is_inside = true;
      for (unsigned v = 0; v <= dim; ++v) {
        y += v > 0 ? unit_vector(axes[v - 1]) : Point::zero();
        is_inside = is_inside && y[0] >= y[1] && y[1] >= y[2];
        cell.vertices[v] = Point{y[0] - y[1], y[1] - y[2], y[2]} / n;
      }
      if (is_inside)
        cells.push_back(cell);
    } while (std::ranges::next_permutation(axes).found);
  return cells;
}

std::vector<Geometry> cut(const Shape shape, const unsigned n)
{
  return reference_cell(shape).is_simplex ? cut_simplex(shape, n) : cut_hypercube(shape, n);
}

/// Of the centre of a part or a face, in a cut with n along each edge.
std::array<long, 3> whole_coordinates(const unsigned n, const Point &xi)
{
  return {std::lround(12 * n * xi[0]), std::lround(12 * n * xi[1]), std::lround(12 * n * xi[2])};
}
} // namespace

SubMesh::SubMesh(const Shape shape, const unsigned n) : cells(cut(shape, n))
{
  const auto key = std::bind_front(whole_coordinates, n);
  const ReferenceCell &reference = reference_cell(shape);
  std::map<std::array<long, 3>, Side> first_at;
  for (unsigned c = 0; c < cells.size(); ++c)
    for (unsigned f = 0; f < reference.n_faces(); ++f)
      if (const auto [entry, is_new] =
              first_at.try_emplace(key(cells[c].face_centre(f)), Side{c, f});
          !is_new)
        inner_faces.push_back({entry->second, Side{c, f}});

  outer_sides.resize(reference.n_faces());
  for (unsigned f = 0; f < reference.n_faces(); ++f)
    for (const Point &s : centres_of_parts(reference.face_shape, n))
      outer_sides[f].push_back(first_at.at(key(reference.on_face(f, s))));
}

std::vector<Point> centres_of_parts(const Shape shape, const unsigned n)
{
  const std::vector<Geometry> cells = cut(shape, n);
  std::vector<Point> points(cells.size());
  std::ranges::transform(cells, points.begin(), [](const Geometry &cell) {
    return cell.position(cell.reference().centre());
  });
  return points;
}

// The halves of the parts are the parts of the halves.
const std::vector<std::vector<unsigned>> &parts_round_children(const Shape shape, const unsigned n)
{
  static std::map<std::pair<Shape, unsigned>, std::vector<std::vector<unsigned>>> known;
  std::vector<std::vector<unsigned>> &table = known[{shape, n}];
  if (!table.empty())
    return table;

  const std::vector<Geometry> parts = cut(shape, n);
  const std::vector<Point> of_halves = centres_of_parts(shape, 2);
  std::map<std::array<long, 3>, unsigned> part_at;
  for (unsigned p = 0; p < parts.size(); ++p)
    for (const Point &xi : of_halves)
      part_at[whole_coordinates(2 * n, parts[p].position(xi))] = p;
  for (const Geometry &child : cut(shape, 2)) {
    table.emplace_back();
    for (const Point &xi : centres_of_parts(shape, n))
      table.back().push_back(part_at.at(whole_coordinates(2 * n, child.position(xi))));
  }
  return table;
}

Geometry part_of(const Geometry &cell, const Geometry &part)
{
  Geometry result = part;
  for (unsigned v = 0; v < part.reference().n_vertices(); ++v)
    result.vertices[v] = cell.straight_position(part.vertices[v]);
  result.displacement = cell.displacement.on_part(part.vertices);
  result.is_revolved = cell.is_revolved;
  return result;
}
} // namespace wavefan
