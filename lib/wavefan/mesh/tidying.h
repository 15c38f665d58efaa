#pragma once

#include <wavefan/mesh/starting_mesh.h>

namespace wavefan
{
/// Moves a mesh of lines onto the x axis and a flat one into the plane z = 0.
/// Throws InputError, from `place`, if it is not parallel to them.
void drop_unused_coordinates(StartingMesh &mesh, const std::string &place);

/// Turns mirrored hypercubes right way round. Throws InputError for a flat or tangled cell.
void orient_cells(StartingMesh &mesh, const std::string &place);

/// Orders the cells along Morton's curve, so that neighbours are close in memory.
void sort_cells(StartingMesh &mesh);
} // namespace wavefan
