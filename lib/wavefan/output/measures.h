#pragma once

#include <wavefan/output/summary.h>
#include <wavefan/problem/scheme.h>

namespace wavefan
{
/// Collective. The integral of each conserved variable.
std::vector<double> totals(const Grid &grid, const Equations &equations, const Scheme &scheme);

/// Gives the primitive variables at events.
using ExactSolution = std::function<void(ConstBatch events, Batch primitive)>;

/// Collective. The error of each primitive variable, by a rule of degree 2M + 4.
std::vector<ErrorNorms> errors(const Grid &grid, const Equations &equations, Scheme &scheme,
                               const ExactSolution &exact, double time);
} // namespace wavefan
