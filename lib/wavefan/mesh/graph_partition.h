#pragma once

#include <wavefan/mesh/connectivity.h>
#include <wavefan/mesh/grid.h>

namespace wavefan
{
/// Collective. This rank's share of the cells, as Zoltan cuts the graph of their faces.
std::vector<Cell> distribute_by_graph(const Communicator &ranks, const StartingMesh &mesh,
                                      const Connectivity &links);
} // namespace wavefan
