#pragma once

#include <wavefan/pnpm/cell_kernel.h>

namespace wavefan::pnpm
{
/// Gives the kernel the projection of the initial state, and its mean. Returns the state at the
/// element's points. Throws InputError if that is not physical.
Packs project_initial_state(const Grid &grid, const Problem &problem, const CellBatch &batch,
                            CellKernel &kernel);

/// The lanes in which each field has one value at all its points.
Mask<Pack> is_constant(const Packs &fields, std::size_t n_points);
} // namespace wavefan::pnpm
