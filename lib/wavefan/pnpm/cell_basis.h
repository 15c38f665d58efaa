#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/mesh/geometry.h>

#include <memory>

namespace wavefan::pnpm
{
/// The number of polynomials of total degree up to `degree`.
std::size_t n_modes(unsigned dim, unsigned degree);

/// Takes values at a rule's points to their means against the first n of these functions.
Matrix<double> means_against(const Matrix<double> &functions, std::size_t n,
                             const Quadrature &rule);

/// The reference cell as a cell.
Geometry reference_geometry(Shape shape);

/// The modes psi_k of one cell: polynomials in physical coordinates, ordered by total degree and
/// orthonormal in the mean over the cell. So psi_0 = 1, and a function's first coefficient is its
/// mean. On an affine cell they are those of the reference cell, mapped.
class CellBasis
{
public:
  CellBasis(const Geometry &cell, unsigned degree);

  /// psi_k at each point, a row for each point. The points may lie outside the cell.
  Matrix<double> values(const std::vector<Point> &points) const;

  /// The same for the derivative along the cell's reference direction d.
  Matrix<double> derivatives(const std::vector<Point> &points, unsigned d) const;

  /// values() is monomials() times coefficients().
  Matrix<double> monomials(const std::vector<Point> &points, Point shift = {}) const;
  const Matrix<double> &coefficients() const { return *coefficients_; }

private:
  using Powers = std::array<unsigned, 3>;

  Matrix<double> orthonormalise(const Geometry &cell) const;

  unsigned degree_;
  std::vector<Powers> powers_;
  Point centre_;
  std::array<Point, 3> axes_;
  std::shared_ptr<const Matrix<double>> coefficients_;
};
} // namespace wavefan::pnpm
