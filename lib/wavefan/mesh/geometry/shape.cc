#include <wavefan/mesh/geometry/shape.h>

#include <numeric>

namespace wavefan
{
namespace
{
bool bit(const unsigned vertex, const unsigned d)
{
  return (vertex >> d & 1U) != 0;
}

/// All permutations for a simplex; for a square, those that keep its diagonals.
std::vector<std::vector<unsigned>> symmetries(const unsigned n_vertices)
{
  std::vector<std::vector<unsigned>> all;
  std::vector<unsigned> order(n_vertices);
  std::iota(order.begin(), order.end(), 0);
  do
    if (n_vertices < 4 || order[0] + order[3] == 3)
      all.push_back(order);
  while (std::ranges::next_permutation(order).found);
  return all;
}

ReferenceCell make_cube(const std::string &plural, const unsigned dim)
{
  ReferenceCell cube{plural, dim, false, 1., {}, hypercube(dim == 0 ? 0 : dim - 1), {}, {}, {}};
  for (unsigned v = 0; v < 1U << dim; ++v)
    cube.vertices.push_back(Point::generate([v](const unsigned d) { return bit(v, d) ? 1. : 0.; }));
  for (unsigned f = 0; f < 2 * dim; ++f) {
    const bool upper = f % 2 == 1;
    cube.faces.emplace_back();
    for (unsigned v = 0; v < cube.n_vertices(); ++v)
      if (bit(v, f / 2) == upper)
        cube.faces.back().push_back(v);
    cube.face_normals.push_back((upper ? 1. : -1.) * unit_vector(f / 2));
  }
  if (dim < 3)
    cube.symmetries = symmetries(cube.n_vertices());
  return cube;
}

ReferenceCell make_simplex(const std::string &plural, const unsigned dim)
{
  const double volume = dim == 2 ? 1. / 2 : 1. / 6;
  ReferenceCell cell{plural, dim, true, volume, {Point::zero()}, simplex(dim - 1), {}, {}, {}};
  for (unsigned d = 0; d < dim; ++d)
    cell.vertices.push_back(unit_vector(d));
  for (unsigned f = 0; f <= dim; ++f) {
    cell.faces.emplace_back();
    for (unsigned v = 0; v <= dim; ++v)
      if (v != f)
        cell.faces.back().push_back(v);
    cell.face_normals.push_back(dim * volume *
                                (f > 0 ? -unit_vector(f - 1) : Point{1, 1, dim - 2.}));
  }
  if (dim < 3)
    cell.symmetries = symmetries(cell.n_vertices());
  return cell;
}
} // namespace

Point ReferenceCell::centre() const
{
  return std::accumulate(vertices.begin(), vertices.end(), Point::zero()) / n_vertices();
}

double ReferenceCell::vertex_function(const unsigned vertex, const Point &xi) const
{
  if (is_simplex)
    return vertex == 0 ? 1 - xi[0] - xi[1] - xi[2] : xi[vertex - 1];
  double product = 1;
  for (unsigned d = 0; d < dim; ++d)
    product *= bit(vertex, d) ? xi[d] : 1 - xi[d];
  return product;
}

Point ReferenceCell::on_face(const unsigned f, const Point &s) const
{
  const Point &origin = vertices[faces[f][0]];
  Point xi = origin;
  for (unsigned d = 0; d + 1 < dim; ++d)
    xi += s[d] * (vertices[faces[f][d + 1]] - origin);
  return xi;
}

std::array<ReferenceCell, n_shapes> make_reference_cells()
{
  return {make_cube("points", 0), make_cube("lines", 1),         make_simplex("triangles", 2),
          make_cube("quads", 2),  make_simplex("tetrahedra", 3), make_cube("hexahedra", 3)};
}

Shape hypercube(const unsigned dim)
{
  return std::array{Shape::point, Shape::line, Shape::quad, Shape::hexahedron}.at(dim);
}

Shape simplex(const unsigned dim)
{
  return std::array{Shape::point, Shape::line, Shape::triangle, Shape::tetrahedron}.at(dim);
}
} // namespace wavefan
