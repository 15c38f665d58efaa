#pragma once

#include <wavefan/blocks/block_states.h>
#include <wavefan/problem/problem.h>

namespace wavefan::blocks
{
/// Collective. Gives the owned blocks the means of the initial state, for a scheme of degree M.
/// Throws InputError on all ranks if it is not physical.
///
/// Faces take the circulation of the vector potential, which has no divergence. What the rest of
/// the field has is projected out, and the result is the size of that change as a share of the
/// field.
double set_initial_state(const BlockShape &shape, const BlockMesh &mesh, const Problem &problem,
                         unsigned M, BlockStates &states);
} // namespace wavefan::blocks
