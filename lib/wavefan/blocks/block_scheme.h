#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/problem/problem.h>
#include <wavefan/problem/scheme.h>

namespace wavefan::blocks
{
/// Collective. The finite-volume schemes of Balsara (2012) and Balsara & Nkonga (2017), on a block
/// of zones in each cell, holding the problem's initial state or a saved one. It deepens the grid's
/// halo. Throws InputError if the cells are not rectangles, or if a given state is not physical.
std::unique_ptr<Scheme> make_scheme(Grid &grid, const Problem &problem, const Options &options,
                                    const SavedState *saved);
} // namespace wavefan::blocks
