#pragma once

#include <wavefan/output/vtu.h>
#include <wavefan/problem/scheme.h>

namespace wavefan
{
/// Collective. Calls take() with this rank's part of a snapshot, in one piece or more, so that it
/// is never in memory all at once. Polynomials become point fields on Lagrange cells, and the means
/// of zones become cell fields.
void for_each_piece(const Grid &grid, const Equations &equations, Scheme &scheme,
                    const std::function<void(VtuPiece)> &take);
} // namespace wavefan
