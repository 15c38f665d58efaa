#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/problem/problem.h>

namespace wavefan::blocks
{
/// The largest CFL number at which noise grows on none of some uniform flows, as wavefan-stability
/// measures it.
double stable_cfl(const Options &options, const Problem &problem, unsigned dim);
} // namespace wavefan::blocks
