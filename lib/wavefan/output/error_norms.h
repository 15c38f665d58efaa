#pragma once

#include <wavefan/output/summary.h>
#include <wavefan/problem/comparison.h>
#include <wavefan/problem/scheme.h>

namespace wavefan
{
/// Collective. The error of each variable that `exact` knows: that of the polynomials by a
/// rule of degree 2M + 4, or else that of the zones' means.
Named<ErrorNorms> errors(const Grid &grid, const Equations &equations, Scheme &scheme,
                         const ExactSolution &exact, double time);
} // namespace wavefan
