#include <wavefan/mesh/delivery.h>
#include <wavefan/mesh/sharing.h>
#include <wavefan/parallel/plane_partition.h>

namespace wavefan
{
namespace
{
std::vector<Change> changes_of(const std::vector<Fate> &fates)
{
  std::vector<Change> changes(fates.size());
  std::ranges::transform(fates, changes.begin(), &Fate::change);
  return changes;
}

/// Collective.
unsigned count_clusters(const Communicator &ranks, const std::vector<Fate> &fates)
{
  std::array slowest{0.};
  for (const Fate &fate : fates)
    slowest[0] = max<double>(slowest[0], fate.cluster);
  ranks.max(slowest);
  return unsigned(slowest[0]) + 1;
}
} // namespace

Leaves share_by_cost(const Communicator &ranks, const Trees &trees, const Leaves &old,
                     const std::vector<Fate> &fates)
{
  Leaves leaves = changed(old, changes_of(fates), trees.domain().dim);
  if (ranks.size() == 1)
    return leaves;
  trees.fetch(ranks, leaves);

  // Siblings stand at their parent's centre, and so stay together. Each leaf has the fate of the
  // first old one that it overlaps.
  std::vector<std::vector<Load>> loads(count_clusters(ranks, fates));
  std::vector<std::pair<Cluster, std::size_t>> load_of_leaf;
  std::optional<CellKey> last;
  Cluster cluster = 0;
  for (std::size_t i = 0; const CellKey &leaf : leaves) {
    while (old[i].last() < leaf.first())
      ++i;
    const CellKey key = trees.level(leaf) > 0 ? leaf.parent() : leaf;
    if (std::exchange(last, key) != key) {
      const Geometry cell = trees.geometry(key);
      cluster = fates[i].cluster;
      loads[cluster].push_back({cell.position(cell.reference().centre()), 0});
    }
    loads[cluster].back().cost += float(fates[i].cost);
    load_of_leaf.emplace_back(cluster, loads[cluster].size() - 1);
  }
  const unsigned dim = trees.domain().dim;
  const auto owners =
      loads.size() > 1
          ? partition_by_planes(ranks, dim, loads)
          : std::vector<std::vector<unsigned>>{partition_along_curve(ranks, dim, loads[0])};

  Leaves own;
  std::vector<std::vector<double>> lists(ranks.size());
  for (std::size_t i = 0; i < leaves.size(); ++i)
    if (const unsigned owner = owners[load_of_leaf[i].first][load_of_leaf[i].second];
        owner == ranks.rank())
      own.push_back(leaves[i]);
    else
      append_parcel(leaves[i], {}, lists[owner]);
  for (const std::vector<double> &list : ranks.all_to_all(std::move(lists))) {
    const std::vector<Parcel> arrived = parcels_in(list).value();
    std::ranges::transform(arrived, std::back_inserter(own), &Parcel::key);
  }
  std::ranges::sort(own);
  trees.fetch(ranks, own);
  return own;
}

std::vector<Change> DealtForest::carried(const std::vector<Change> &changes, const Leaves &from,
                                         const Leaves &to) const
{
  std::vector<Parcel> parcels;
  for (std::size_t i = 0; i < from.size(); ++i)
    if (changes[i] != stays)
      parcels.push_back({from[i], {double(changes[i])}});

  std::vector<Change> arrived;
  for (const std::vector<double> &change : deliver(ranks_, std::move(parcels), to))
    arrived.push_back(change.empty() ? stays : Change(int(change.front())));
  return arrived;
}

std::vector<Change> DealtForest::balanced(std::vector<Change> changes)
{
  if (!dealt_)
    return holder_->balanced(std::move(changes));
  const Leaves &held = holder_->leaves();
  return carried(holder_->balanced(carried(changes, *dealt_, held)), held, *dealt_);
}

void DealtForest::adapt(const std::vector<Fate> &fates)
{
  std::optional<Leaves> next;
  if (ranks_.size() > 1 && count_clusters(ranks_, fates) > 1)
    next = share_by_cost(ranks_, *trees_, leaves(), fates);

  std::vector<Fate> as_held = fates;
  if (dealt_) {
    as_held.clear();
    for (const Change change : carried(changes_of(fates), *dealt_, holder_->leaves()))
      as_held.push_back({change});
  }
  if (!next || ranks_.any(std::ranges::count(fates, stays, &Fate::change) < std::ssize(fates)))
    holder_->adapt(as_held);
  dealt_ = std::move(next);
}

void DealtForest::restore(const Leaves &stored, const bool keeps_ranks)
{
  holder_->restore(stored, keeps_ranks);
  dealt_.reset();
  const Leaves &held = holder_->leaves();
  if (keeps_ranks && ranks_.sum(double(held.size())) == ranks_.sum(double(stored.size())) &&
      ranks_.any(held != stored))
    dealt_ = stored;
}
} // namespace wavefan
