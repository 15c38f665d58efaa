#pragma once

#include <wavefan/mesh/connectivity.h>
#include <wavefan/mesh/grid.h>

// What a mesh needs before it is revolved round the x axis. Each function throws InputError, from
// `place`, if it cannot be.

namespace wavefan
{
/// Puts the vertices that miss the axis by round-off on it.
void snap_to_axis(StartingMesh &mesh, const std::string &place);

/// Moves the faces on the axis into parts of their own, which keep their names.
void split_off_axis(StartingMesh &mesh, Connectivity &links, Domain &domain,
                    const std::string &place);

/// Collective. A curved cell may bulge across the axis.
void check_curved_cells(const Grid &grid, const std::string &place);
} // namespace wavefan
