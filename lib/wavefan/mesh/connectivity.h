#pragma once

#include <wavefan/mesh/starting_mesh.h>

namespace wavefan
{
/// For each cell of a starting mesh, what lies across each of its faces.
using Connectivity = std::vector<std::array<Link, max_faces>>;

/// Throws InputError, from `place`, if more than two cells share a face.
Connectivity connect_faces(const StartingMesh &mesh, const std::string &place);

/// Links the faces at the two ends of an axis, and returns the period. Vertices at the far end are
/// moved exactly opposite their partners. Throws InputError for a face that has none.
Point connect_periodic_faces(StartingMesh &mesh, Connectivity &links, unsigned axis,
                             const std::string &place);
} // namespace wavefan
