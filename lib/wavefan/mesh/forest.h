#pragma once

#include <wavefan/mesh/connectivity.h>
#include <wavefan/mesh/grid.h>

namespace wavefan
{
/// Rotates quads or hexahedra until their parallel edges agree in direction, as deal.II needs.
void align_edges(StartingMesh &mesh);

/// Whether paired periodic faces of quads run the same way, which deal.II takes for granted.
bool periodic_faces_are_aligned(const StartingMesh &mesh, const Connectivity &links);

/// Collective. This rank's share of a p4est forest whose trees are the cells of an aligned mesh.
std::vector<Cell> distribute_by_forest(const Communicator &ranks, const StartingMesh &mesh,
                                       const Connectivity &links, unsigned n_refinements);
} // namespace wavefan
