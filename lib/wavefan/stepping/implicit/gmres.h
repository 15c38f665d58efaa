#pragma once

#include <wavefan/parallel/communicator.h>

#include <functional>
#include <span>

namespace wavefan::implicit
{
/// y = A x, in each rank's part of the vectors. Collective.
using LinearMap = std::function<void(std::span<const double> x, std::span<double> y)>;

struct GmresOptions
{
  double reduction;
  unsigned max_iterations;
  bool orthogonalises_twice = false; ///< which an ill-conditioned matrix needs
};

struct GmresResult
{
  unsigned n_iterations;
  double reduction; ///< |b - A x| / |b|
};

/// Collective. Trilinos' GMRES for A x = b, from x = 0, preconditioned from the right and with no
/// restart. It stops at the reduction asked for, or after so many iterations.
GmresResult solve_by_gmres(const Communicator &ranks, const LinearMap &A,
                           const LinearMap &preconditioner, std::span<const double> b,
                           const GmresOptions &options, std::span<double> x);
} // namespace wavefan::implicit
