#include <wavefan/pnpm/cell_basis.h>

#include <wavefan/base/least_squares.h>
#include <wavefan/pnpm/options.h>

#include <map>

namespace wavefan::pnpm
{
std::size_t n_modes(const unsigned dim, const unsigned degree)
{
  std::size_t n = 1;
  for (unsigned d = 1; d <= dim; ++d)
    n = n * (degree + d) / d;
  return n;
}

Matrix<double> means_against(const Matrix<double> &functions, const std::size_t n,
                             const Quadrature &rule)
{
  return {n, rule.size(), [&](const std::size_t k, const std::size_t q) {
            return rule.weights[q] * functions(q, k);
          }};
}

Geometry reference_geometry(const Shape shape)
{
  Geometry cell{shape, {}};
  std::ranges::copy(reference_cell(shape).vertices, cell.vertices.begin());
  return cell;
}

CellBasis::CellBasis(const Geometry &cell, const unsigned degree)
    : degree_(degree), centre_(cell.position(cell.reference().centre())),
      axes_(cell.metric(cell.reference().centre()).gradients)
{
  const unsigned dim = cell.reference().dim;
  for (unsigned total = 0; total <= degree; ++total)
    for (unsigned c = 0; c <= (dim > 2 ? total : 0); ++c)
      for (unsigned b = 0; b <= (dim > 1 ? total - c : 0); ++b)
        powers_.push_back({total - b - c, b, c});

  if (!cell.is_affine()) {
    coefficients_ = std::make_shared<Matrix<double>>(orthonormalise(cell));
    return;
  }
  static std::map<std::pair<Shape, unsigned>, std::shared_ptr<const Matrix<double>>> shared;
  auto &coefficients = shared[{cell.shape, degree}];
  if (!coefficients) {
    CellBasis reference = *this;
    reference.centre_ = cell.reference().centre();
    reference.axes_ = {Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
    coefficients =
        std::make_shared<Matrix<double>>(reference.orthonormalise(reference_geometry(cell.shape)));
  }
  coefficients_ = coefficients;
}

Matrix<double> CellBasis::orthonormalise(const Geometry &cell) const
{
  const Quadrature rule = mapped(quadrature(cell.shape, 2 * degree_), cell);
  const Matrix<double> V = monomials(rule.points);
  Matrix<double> C =
      orthonormaliser({V.n_rows(), V.n_columns(), [&](const std::size_t q, const std::size_t k) {
                         return sqrt(rule.weights[q]) * V(q, k);
                       }});
  C(0, 0) = 1; // to the last bit
  return C;
}

Matrix<double> CellBasis::monomials(const std::vector<Point> &points, Point shift) const
{
  shift -= centre_;
  Matrix<double> V(points.size(), powers_.size());
  for (std::size_t q = 0; q < points.size(); ++q) {
    std::array<std::array<double, max_degree + 1>, 3> eta_to_the{{{1}, {1}, {1}}};
    for (unsigned d = 0; d < 3; ++d)
      for (unsigned p = 1; p <= degree_; ++p)
        eta_to_the[d][p] = eta_to_the[d][p - 1] * dot(axes_[d], points[q] + shift);
    for (std::size_t k = 0; k < powers_.size(); ++k) {
      const auto [a, b, c] = powers_[k];
      V(q, k) = eta_to_the[0][a] * eta_to_the[1][b] * eta_to_the[2][c];
    }
  }
  return V;
}

Matrix<double> CellBasis::values(const std::vector<Point> &points) const
{
  return monomials(points) * coefficients();
}

Matrix<double> CellBasis::derivatives(const std::vector<Point> &points, const unsigned d) const
{
  const Matrix<double> lowering(powers_.size(), powers_.size(),
                                [&](const std::size_t i, const std::size_t k) {
                                  Powers raised = powers_[i];
                                  ++raised[d];
                                  return raised == powers_[k] ? raised[d] : 0.;
                                });
  return monomials(points) * lowering * coefficients();
}
} // namespace wavefan::pnpm
