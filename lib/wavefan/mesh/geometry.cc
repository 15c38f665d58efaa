#include <wavefan/mesh/geometry.h>

#include <limits>
#include <numeric>

namespace wavefan
{
Point Geometry::position(const Point &xi) const
{
  const ReferenceCell &cell = reference();
  Point offset = Point::zero();
  for (unsigned v = 1; v < cell.n_vertices(); ++v)
    offset += cell.vertex_function(v, xi) * (vertices[v] - vertices[0]);
  return vertices[0] + offset;
}

Metric Geometry::metric(const Point &xi) const
{
  const ReferenceCell &cell = reference();
  std::array<Point, 3> tangents{};
  for (unsigned d = cell.dim; d < 3; ++d)
    tangents[d][d] = 1;
  for (unsigned v = 1; v < cell.n_vertices(); ++v) {
    const Point gradient = cell.vertex_gradient(v, xi);
    for (unsigned d = 0; d < cell.dim; ++d)
      tangents[d] += gradient[d] * (vertices[v] - vertices[0]);
  }
  const auto &[a, b, c] = tangents;
  const double J = dot(a, cross(b, c));
  return {J, {cross(b, c) / J, cross(c, a) / J, cross(a, b) / J}};
}

Point Geometry::area_normal(const unsigned f, const Point &s) const
{
  // Nanson's formula.
  const auto [J, gradients] = metric(reference().on_face(f, s));
  const Point &n = reference().face_normals[f];
  return abs(J) * (n[0] * gradients[0] + n[1] * gradients[1] + n[2] * gradients[2]);
}

Point Geometry::face_centre(const unsigned f) const
{
  return position(reference().on_face(f, reference_cell(reference().face_shape).centre()));
}

double Geometry::volume() const
{
  const Quadrature &rule = quadrature(shape, reference().is_simplex ? 0 : reference().dim - 1);
  double mean = 0;
  for (unsigned q = 0; q < rule.size(); ++q)
    mean += rule.weights[q] * metric(rule.points[q]).determinant;
  return abs(mean) * reference().volume;
}

Point Geometry::centroid() const
{
  const Quadrature &rule = quadrature(shape, reference().is_simplex ? 1 : reference().dim);
  Point moment = Point::zero();
  double mass = 0;
  for (unsigned q = 0; q < rule.size(); ++q) {
    const double weight = rule.weights[q] * metric(rule.points[q]).determinant;
    moment += weight * (position(rule.points[q]) - vertices[0]);
    mass += weight;
  }
  return vertices[0] + moment / mass;
}

double Geometry::diameter() const
{
  double longest = 0;
  for (unsigned v = 0; v < reference().n_vertices(); ++v)
    for (unsigned w = 0; w < v; ++w)
      longest = max(longest, norm(vertices[v] - vertices[w]));
  return longest;
}

bool Geometry::is_affine() const
{
  const ReferenceCell &cell = reference();
  if (cell.is_simplex)
    return true;
  // Any more than round-off would disturb a uniform flow if it were ignored.
  const double tolerance =
      4 * std::numeric_limits<double>::epsilon() * (norm(vertices[0]) + diameter());
  for (unsigned v = 0; v < cell.n_vertices(); ++v) {
    Point twist = vertices[v] - vertices[0];
    for (unsigned d = 0; d < cell.dim; ++d)
      twist -= cell.vertices[v][d] * (vertices[1U << d] - vertices[0]);
    if (norm(twist) > tolerance)
      return false;
  }
  return true;
}

Quadrature mapped(const Quadrature &rule, const Geometry &cell)
{
  Quadrature result = rule;
  for (Point &x : result.points)
    x = cell.position(x);
  if (!cell.is_affine()) {
    for (unsigned q = 0; q < rule.size(); ++q)
      result.weights[q] *= cell.metric(rule.points[q]).determinant;
    const double sum = std::accumulate(result.weights.begin(), result.weights.end(), 0.);
    for (double &weight : result.weights)
      weight /= sum;
  }
  return result;
}

unsigned face_orientation(const Geometry &cell, const unsigned f, const Geometry &neighbour,
                          const unsigned g, const Point &shift)
{
  const auto &symmetries = reference_cell(cell.reference().face_shape).symmetries;
  const auto mismatch = [&](const std::vector<unsigned> &P) {
    double sum = 0;
    for (unsigned v = 0; v < P.size(); ++v)
      sum += norm(neighbour.face_vertex(g, P[v]) + shift - cell.face_vertex(f, v));
    return sum;
  };
  return std::ranges::min_element(symmetries, {}, mismatch) - symmetries.begin();
}
} // namespace wavefan
