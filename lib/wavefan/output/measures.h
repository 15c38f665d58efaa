#pragma once

#include <wavefan/problem/scheme.h>

namespace wavefan
{
/// Collective. The integral of each conserved variable.
std::vector<double> totals(const Grid &grid, const Equations &equations, const Scheme &scheme);

/// Collective. max |div B| h / max |B| over the zones, where B is the variables from `field` on and
/// h^dim is the zone's volume.
double max_div_b(const Grid &grid, unsigned field, Scheme &scheme, double time);
} // namespace wavefan
