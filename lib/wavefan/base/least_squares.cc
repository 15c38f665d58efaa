#include <wavefan/base/least_squares.h>

#include <Eigen/Core>

namespace wavefan
{
namespace
{
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A C = Q, where Q has orthonormal columns; both have a zero column for each one dropped.
struct Factors
{
  Eigen::MatrixXd Q;
  Eigen::MatrixXd C;
  std::size_t rank = 0;

  Factors(const Matrix<double> &A, const double least_norm)
      : Q(Eigen::Map<const RowMajor>(A.data(), Eigen::Index(A.n_rows()),
                                     Eigen::Index(A.n_columns()))),
        C(Eigen::MatrixXd::Identity(Q.cols(), Q.cols()))
  {
    for (Eigen::Index k = 0; k < Q.cols(); ++k) {
      // The second pass removes what round-off left of the first.
      for (int pass = 0; pass < 2; ++pass)
        for (Eigen::Index j = 0; j < k; ++j) {
          const double overlap = Q.col(j).dot(Q.col(k));
          Q.col(k) -= overlap * Q.col(j);
          C.col(k) -= overlap * C.col(j);
        }
      const double length = Q.col(k).norm();
      const bool kept = length > least_norm;
      Q.col(k) *= kept ? 1 / length : 0;
      C.col(k) *= kept ? 1 / length : 0;
      rank += kept ? 1 : 0;
    }
  }
};

Matrix<double> copy_of(const Eigen::MatrixXd &A)
{
  return {std::size_t(A.rows()), std::size_t(A.cols()),
          [&](const std::size_t i, const std::size_t j) {
            return A(Eigen::Index(i), Eigen::Index(j));
          }};
}
} // namespace

LeastSquares least_squares(const Matrix<double> &A, const double least_norm)
{
  const Factors factors(A, least_norm);
  return {copy_of(factors.C) * copy_of(factors.Q.transpose()), factors.rank};
}

Matrix<double> orthonormaliser(const Matrix<double> &A)
{
  return copy_of(Factors(A, 0).C);
}
} // namespace wavefan
