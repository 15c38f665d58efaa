#pragma once

#include <wavefan/parallel/curve_partition.h>

namespace wavefan
{
/// Collective. The rank for each load of each cluster, such that all ranks get the same cost of
/// every cluster. Cluster k counts 2^-k. Loads of a cluster at one place get the same rank.
///
/// It is recursive bisection by planes. The clusters have planes of their own, but all with one
/// normal, which is chosen so that they nearly coincide. Zoltan would cut each cluster by itself,
/// and where clusters interleave, so would the ranks.
std::vector<std::vector<unsigned>>
partition_by_planes(const Communicator &ranks, unsigned dim,
                    const std::vector<std::vector<Load>> &clusters);
} // namespace wavefan
