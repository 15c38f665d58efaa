#pragma once

#include <wavefan/pnpm/options.h>
#include <wavefan/problem/problem.h>
#include <wavefan/problem/scheme.h>

namespace wavefan::pnpm
{
/// Collective. The one-step PNPM scheme of Dumbser & Toro (2011), section 5, holding the
/// problem's initial state or a saved one. It deepens the grid's halo as far as its stencils reach.
/// Throws InputError if the initial state or a boundary state is not physical.
std::unique_ptr<Scheme> make_scheme(Grid &grid, const Problem &problem, Options options,
                                    const SavedState *saved);
} // namespace wavefan::pnpm
