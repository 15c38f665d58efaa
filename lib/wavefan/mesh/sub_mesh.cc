#include <wavefan/mesh/sub_mesh.h>

#include <map>
#include <numeric>

namespace wavefan
{
namespace
{
/// The points with whole coordinates from 0 to n - 1.
std::vector<Point> lattice(const unsigned dim, const unsigned n)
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
  for (const Point &origin : lattice(cube.dim, n)) {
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
  for (const Point &origin : lattice(dim, n))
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
} // namespace

SubMesh::SubMesh(const Shape shape, const unsigned n)
    : cells(reference_cell(shape).is_simplex ? cut_simplex(shape, n) : cut_hypercube(shape, n))
{
  // The centres of all faces have whole coordinates in these units.
  const auto key = [n](const Point &xi) {
    return std::array{std::lround(12 * n * xi[0]), std::lround(12 * n * xi[1]),
                      std::lround(12 * n * xi[2])};
  };
  const ReferenceCell &reference = reference_cell(shape);
  std::map<std::array<long, 3>, Side> first_at;
  for (unsigned c = 0; c < cells.size(); ++c)
    for (unsigned f = 0; f < reference.n_faces(); ++f)
      if (const auto [entry, is_new] =
              first_at.try_emplace(key(cells[c].face_centre(f)), Side{c, f});
          !is_new)
        inner_faces.push_back({entry->second, Side{c, f}});

  rims.resize(reference.n_faces());
  for (unsigned f = 0; f < reference.n_faces(); ++f)
    for (const Point &s : SubMesh(reference.face_shape, n).centres())
      rims[f].push_back(first_at.at(key(reference.on_face(f, s))));
}

std::vector<Point> SubMesh::centres() const
{
  std::vector<Point> points(cells.size());
  std::ranges::transform(cells, points.begin(), [](const Geometry &cell) {
    return cell.position(cell.reference().centre());
  });
  return points;
}

Geometry part_of(const Geometry &cell, const Geometry &part)
{
  Geometry result = part;
  for (unsigned v = 0; v < part.reference().n_vertices(); ++v)
    result.vertices[v] = cell.position(part.vertices[v]);
  return result;
}
} // namespace wavefan
