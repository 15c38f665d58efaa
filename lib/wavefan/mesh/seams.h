#pragma once

#include <wavefan/mesh/connectivity.h>

// A seam is where cells touch without sharing a face, so that the flow cannot cross. One whose
// faces all have a condition by name is a baffle, and is left alone; `is_named` tells these parts
// of the boundary.

namespace wavefan
{
/// Links the faces that coincide, and moves their vertices to match exactly.
void join_seams(StartingMesh &mesh, Connectivity &links, const std::vector<bool> &is_named);

/// Returns a warning for each kind of seam or overlap that the mesh has. Throws InputError for
/// hanging nodes. All begin with `place`.
std::vector<std::string> check_seams(const StartingMesh &mesh, const Connectivity &links,
                                     const std::vector<bool> &is_named, const std::string &place);
} // namespace wavefan
