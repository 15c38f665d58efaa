#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/mesh/geometry/geometry.h>

#include <memory>

namespace wavefan::pnpm
{
/// The number of polynomials of total degree up to `degree`.
std::size_t n_modes(unsigned dim, unsigned degree);

/// Takes values at a rule's points to their means against the first n of these functions.
template <typename Number>
Matrix<Number> means_against(const Matrix<Number> &functions, const std::size_t n,
                             const Quadrature &rule)
{
  return {n, rule.size(), [&](const std::size_t k, const std::size_t q) {
            return rule.weights[q] * functions(q, k);
          }};
}

template <typename Number>
inline constexpr std::size_t n_lanes_in = std::is_same_v<Number, double> ? 1 : n_lanes;

/// The Number whose lanes are value(lane).
template <typename Number, typename Value>
Number from_lanes(const Value &value)
{
  if constexpr (std::is_same_v<Number, double>)
    return value(0);
  else
    return Pack([&](const std::size_t lane) { return double(value(lane)); });
}

template <typename Number, typename Value>
Vector3<Number> point_from_lanes(const Value &value)
{
  std::array<Point, n_lanes_in<Number>> points;
  for (std::size_t lane = 0; lane < points.size(); ++lane)
    points[lane] = value(lane);
  return Vector3<Number>::generate([&](const std::size_t k) {
    return from_lanes<Number>([&](const std::size_t lane) { return points[lane][k]; });
  });
}

/// The modes psi_k of a cell: polynomials in physical coordinates, ordered by total degree and
/// orthonormal in the mean over the cell. So psi_0 = 1, and a function's first coefficient is its
/// mean. On an even cell they are those of the reference cell, mapped.
template <typename Number>
class Basis
{
public:
  /// One for each lane. They have one shape, and are all even or all not.
  using Cells = std::array<const Geometry *, n_lanes_in<Number>>;
  using Points = std::vector<Vector3<Number>>;

  Basis(const Cells &cells, unsigned degree);

  Basis(const Geometry &cell, const unsigned degree) requires std::is_same_v<Number, double>
      : Basis(Cells{&cell}, degree)
  {}

  std::size_t size() const { return coefficients_->n_rows(); }

  /// psi_k at each point, a row for each point. The points may lie outside the cell.
  Matrix<Number> values(const Points &points) const { return monomials(points) * coefficients(); }

  /// The same for the derivative along the cell's reference direction d.
  Matrix<Number> derivatives(const Points &points, unsigned d) const;

  /// values() is the first n monomials times as many coefficients().
  void find_monomials(const Vector3<Number> &x, std::size_t n, Number *values) const;
  const Matrix<Number> &coefficients() const { return *coefficients_; }

private:
  Matrix<Number> monomials(const Points &points) const;
  Matrix<Number> orthonormalise(const Cells &cells) const;

  unsigned dim_;
  unsigned degree_;
  Vector3<Number> centre_;
  std::array<Vector3<Number>, 3> axes_;
  std::shared_ptr<const Matrix<Number>> coefficients_;
};

using CellBasis = Basis<double>;

/// Takes values at a rule's points in a reference cell to those of their L2 projection at other
/// points. The degree is the total one on a simplex, and else that along each axis.
Matrix<double> projection(Shape shape, unsigned degree, const Quadrature &rule,
                          const std::vector<Point> &points);
} // namespace wavefan::pnpm
