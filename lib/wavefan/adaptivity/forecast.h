#pragma once

#include <wavefan/mesh/grid.h>

#include <functional>

namespace wavefan::adaptivity
{
/// Collective. About how many cells there will be once all that ask for it have been split, down to
/// some level. It follows a sample of the cells on each level, and so takes no longer for 1e12
/// cells than for 1e6. The sample is the same on any number of ranks.
double forecast_cells(const Grid &grid, unsigned finest_level,
                      const std::function<bool(const Geometry &cell, unsigned level)> &is_split);
} // namespace wavefan::adaptivity
