#pragma once

#include <wavefan/mesh/grid.h>

namespace wavefan::implicit
{
/// Collective. The owned cells of each colour. No cell has two of one colour among itself and its
/// face neighbours, on any ranks. So one residual gives a column of the Jacobian for all cells of
/// a colour (Curtis, Powell & Reid 1974).
std::vector<std::vector<CellIndex>> cells_by_colour(const Grid &grid);
} // namespace wavefan::implicit
