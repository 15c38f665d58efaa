#pragma once

#include <wavefan/mesh/shape.h>
#include <wavefan/pnpm/options.h>

namespace wavefan::pnpm
{
/// An estimate of the bytes that the grid, the scheme and a snapshot need for each affine cell.
double bytes_per_cell(Shape shape, Options options, unsigned n_variables);
} // namespace wavefan::pnpm
