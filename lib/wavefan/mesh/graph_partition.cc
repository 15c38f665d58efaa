#include <wavefan/mesh/graph_partition.h>

#include <deal.II/lac/sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <numeric>

namespace wavefan
{
namespace
{
std::vector<unsigned> find_owners(const Connectivity &links, const unsigned n_ranks)
{
  std::vector<unsigned> owners(links.size());
  if (links.size() <= n_ranks)
    std::iota(owners.begin(), owners.end(), 0);
  else if (n_ranks > 1) {
    dealii::SparsityPattern graph(links.size(), links.size(), max_faces + 1);
    for (CellIndex c = 0; c < links.size(); ++c)
      for (const Link &link : links[c])
        if (!link.at_boundary())
          graph.add(c, link.cell);
    graph.compress();
    dealii::SparsityTools::partition(graph, n_ranks, owners,
                                     dealii::SparsityTools::Partitioner::zoltan);
  }
  return owners;
}
} // namespace

std::vector<Cell> distribute_by_graph(const Communicator &ranks, const StartingMesh &mesh,
                                      const Connectivity &links)
{
  std::vector<unsigned> owners;
  if (ranks.is_root())
    owners = find_owners(links, ranks.size());
  ranks.broadcast(owners);

  std::vector<CellIndex> next(ranks.size() + 1);
  for (const unsigned owner : owners)
    ++next[owner + 1];
  std::vector<Cell> owned;
  owned.reserve(next[ranks.rank() + 1]);
  std::partial_sum(next.begin(), next.end(), next.begin());

  std::vector<CellIndex> global(owners.size());
  for (CellIndex c = 0; c < owners.size(); ++c)
    global[c] = next[owners[c]]++;

  for (CellIndex c = 0; c < owners.size(); ++c)
    if (owners[c] == ranks.rank()) {
      owned.push_back({mesh.geometry(c), {c, 0}, global[c], links[c]});
      for (Link &link : owned.back().links)
        if (!link.at_boundary())
          link.cell = global[link.cell];
    }
  return owned;
}
} // namespace wavefan
