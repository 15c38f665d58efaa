#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/problem/problem.h>

namespace wavefan::blocks
{
/// The largest stable CFL number of a scheme with no vertex solver, in 2D or 3D.
double conventional_cfl(const Options &options, unsigned dim);

/// The largest CFL number at which noise grows on none of some uniform flows, as wavefan-stability
/// measures it.
double stable_cfl(const Options &options, const Problem &problem, unsigned dim);
} // namespace wavefan::blocks
