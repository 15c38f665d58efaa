#pragma once

#include <wavefan/analysis/comparison.h>
#include <wavefan/analysis/summary.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// Collective. The integral of each conserved variable.
std::vector<double> totals(const Grid &grid, const Equations &equations, const Scheme &scheme);

/// Collective. max |div B| h / max |B| over the zones, where B is the variables from `field` on and
/// h^dim is the zone's volume.
double max_div_b(const Grid &grid, unsigned field, Scheme &scheme,
                 const std::vector<double> &divergence);

/// Collective. The error of each variable that `exact` knows: that of the polynomials by a
/// rule of degree 2M + 4, or else that of the zones' means.
Named<ErrorNorms> errors(const Grid &grid, const Equations &equations, Scheme &scheme,
                         const ExactSolution &exact, double time);
} // namespace wavefan
