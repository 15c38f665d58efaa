#include <wavefan/pnpm/elements/curved_metrics.h>

#include <wavefan/pnpm/elements/cell_basis.h>

#include <map>

namespace wavefan::pnpm
{
namespace
{
/// Of a product of the cell's tangents, which is given on the reference cell of some shape.
template <typename Function>
auto project(const Geometry &cell, const Shape shape, const unsigned rule_degree,
             const Function &function)
{
  const ReferenceCell &reference = cell.reference();
  const unsigned own_degree =
      (reference.dim - 1) * (cell.order() - (reference.is_simplex ? 1 : 0)) +
      (cell.is_revolved ? cell.order() : 0);
  const unsigned exact_degree = min(own_degree + rule_degree / 2, max_quadrature_degree);
  const Quadrature &exact = quadrature(shape, exact_degree);

  static std::map<std::tuple<Shape, unsigned, unsigned>, Matrix<double>> projections;
  Matrix<double> &P = projections[{shape, rule_degree, exact_degree}];
  if (P.n_rows() == 0)
    P = projection(shape, rule_degree / 2, exact, quadrature(shape, rule_degree).points);

  std::vector<decltype(function(Point()))> result(P.n_rows());
  for (unsigned p = 0; p < exact.size(); ++p) {
    const auto value = function(exact.points[p]);
    for (std::size_t q = 0; q < result.size(); ++q)
      result[q] += P(q, p) * value;
  }
  return result;
}
} // namespace

std::vector<Point> projected_normals(const Geometry &cell, const unsigned face,
                                     const unsigned rule_degree)
{
  return project(cell, cell.reference().face_shape, rule_degree, [&](const Point &s) {
    return cell.circumference(cell.position(cell.reference().on_face(face, s))) *
           cell.area_normal(face, s);
  });
}

std::vector<Vector<double, 9>> projected_cofactors(const Geometry &cell, const unsigned rule_degree)
{
  return project(cell, cell.shape, rule_degree, [&](const Point &xi) {
    const Metric metric = cell.metric(xi);
    const double measure = abs(metric.determinant) * cell.circumference(cell.position(xi));
    return Vector<double, 9>::generate(
        [&](const std::size_t i) { return measure * metric.gradients[i / 3][i % 3]; });
  });
}

std::vector<double> projected_jacobians(const Geometry &cell, const unsigned rule_degree)
{
  return project(cell, cell.shape, rule_degree,
                 [&](const Point &xi) { return abs(cell.jacobian(xi)); });
}
} // namespace wavefan::pnpm
