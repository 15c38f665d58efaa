#pragma once

#include <wavefan/output/vtu.h>
#include <wavefan/problem/scheme.h>

namespace wavefan
{
/// Collective. This rank's part of a snapshot. Polynomials become point fields on Lagrange cells,
/// and the means of zones become cell fields.
VtuPiece make_piece(const Grid &grid, const Equations &equations, Scheme &scheme);
} // namespace wavefan
