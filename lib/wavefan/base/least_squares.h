#pragma once

#include <wavefan/base/matrix.h>

namespace wavefan
{
struct LeastSquares
{
  Matrix<double> inverse; ///< maps b to the x that minimises |A x - b|
  std::size_t rank;
};

/// Solves by Gram-Schmidt, a column after the other. A column that adds less than `least_norm` to
/// those before it is dropped, and its unknown is zero. So early unknowns take precedence, which
/// a pivoted or a singular-value solution would not give.
LeastSquares least_squares(const Matrix<double> &A, double least_norm);

/// The upper triangular C, with a positive diagonal, for which A C has orthonormal columns.
Matrix<double> orthonormaliser(const Matrix<double> &A);
} // namespace wavefan
