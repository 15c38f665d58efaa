#pragma once

#include <wavefan/mesh/starting_mesh.h>

namespace wavefan
{
/// Halves every edge of a mesh of lines, triangles, quads or tetrahedra. Tetrahedra are split in
/// Bey's (1995) vertex order, which keeps their quality at any depth.
void refine_all_cells(StartingMesh &mesh);
} // namespace wavefan
