#pragma once

#include <wavefan/base/vector.h>

namespace wavefan
{
/// A square matrix with real eigenvalues that stands in for one of them in a formula. If f is made
/// of sums, factors, abs() and min(), then f(A) = R f(Lambda) R^-1, with no eigenvector found.
template <typename Number, std::size_t n>
struct RealSpectrumMatrix
{
  using Rows = std::array<Vector<Number, n>, n>;

  Rows rows;
  Number radius; ///< no eigenvalue is much larger in magnitude

  friend Vector<Number, n> operator*(const RealSpectrumMatrix &A, const Vector<Number, n> &x)
  {
    Vector<Number, n> y;
    for (std::size_t i = 0; i < n; ++i)
      y[i] = dot(A.rows[i], x);
    return y;
  }

  [[gnu::noinline]] friend RealSpectrumMatrix operator*(const Number &factor, RealSpectrumMatrix A)
  {
    for (Vector<Number, n> &row : A.rows)
      row = factor * row;
    A.radius *= abs(factor);
    return A;
  }

  [[gnu::noinline]] friend RealSpectrumMatrix operator+(RealSpectrumMatrix A,
                                                        const RealSpectrumMatrix &B)
  {
    for (std::size_t i = 0; i < n; ++i)
      A.rows[i] += B.rows[i];
    A.radius += B.radius;
    return A;
  }

  [[gnu::noinline]] friend RealSpectrumMatrix operator-(RealSpectrumMatrix A, const Number &shift)
  {
    for (std::size_t i = 0; i < n; ++i)
      A.rows[i][i] -= shift;
    A.radius += abs(shift);
    return A;
  }

  friend RealSpectrumMatrix operator-(const RealSpectrumMatrix &A, const RealSpectrumMatrix &B)
  {
    return A + Number(-1.) * B;
  }

  /// sign(A) A, by the Newton-Schulz iteration X <- X (3 - X^2) / 2. Eigenvalues near zero come
  /// out too small by at most 1.6e-5 of the radius. Where they are far from real, the iteration
  /// runs away, and the radius stands for each magnitude.
  [[gnu::noinline]] friend RealSpectrumMatrix abs(const RealSpectrumMatrix &A)
  {
    RealSpectrumMatrix X = (1. / (A.radius + 1e-150)) * A;
    Rows factor;
    Number trace_of_square = 0.;
    for (unsigned pass = 0; pass < 24; ++pass) {
      multiply(-0.5, X.rows, X.rows, factor);
      trace_of_square = 0.;
      for (std::size_t i = 0; i < n; ++i) {
        trace_of_square -= 2. * factor[i][i];
        factor[i][i] += 1.5;
      }
      multiply(1., X.rows, factor, X.rows);
    }
    multiply(1., X.rows, A.rows, X.rows);

    const Mask<Number> is_real = trace_of_square > -0.5 && trace_of_square < n + 0.5;
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        X.rows[i][j] = select(is_real, X.rows[i][j], i == j ? A.radius : Number(0.));
    return {X.rows, A.radius};
  }

  friend RealSpectrumMatrix min(const RealSpectrumMatrix &A, const RealSpectrumMatrix &B)
  {
    return Number(0.5) * (A + B - abs(A - B));
  }

private:
  /// C = factor A B, where C may be A.
  [[gnu::noinline, gnu::flatten]] static void multiply(const double factor, const Rows &A,
                                                       const Rows &B, Rows &C)
  {
#pragma GCC unroll 1
    for (std::size_t i = 0; i < n; ++i) {
      Vector<Number, n> row = A[i][0] * B[0];
#pragma GCC unroll 1
      for (std::size_t k = 1; k < n; ++k)
        row += A[i][k] * B[k];
      C[i] = Number(factor) * row;
    }
  }
};
} // namespace wavefan
