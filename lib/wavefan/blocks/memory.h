#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/physics/variables.h>

namespace wavefan::blocks
{
/// An estimate for a rank with so many blocks, with its patch and a snapshot.
double bytes(const Options &options, const Variables &variables, unsigned dim, double n_blocks);
} // namespace wavefan::blocks
