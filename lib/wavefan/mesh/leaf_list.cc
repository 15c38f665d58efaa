#include <wavefan/mesh/leaf_list.h>
#include <wavefan/mesh/sharing.h>

namespace wavefan
{
LeafList::LeafList(const Communicator &ranks, std::shared_ptr<const Trees> trees)
    : ranks_(ranks), trees_(std::move(trees))
{
  const auto first_of = [&](const std::size_t rank) {
    return rank * trees_->size() / ranks.size();
  };
  for (std::uint32_t tree = first_of(ranks.rank()); tree < first_of(ranks.rank() + 1); ++tree)
    leaves_.push_back({tree});
  adapt(std::vector<Fate>(leaves_.size()));

  const auto is_too_coarse = [this](const CellKey &key) { return trees_->level(key) < 0; };
  while (ranks.any(std::ranges::any_of(leaves_, is_too_coarse))) {
    std::vector<Fate> fates;
    fates.reserve(leaves_.size());
    for (const CellKey &key : leaves_)
      fates.push_back({is_too_coarse(key) ? splits : stays});
    adapt(fates);
  }
}

void LeafList::adapt(const std::vector<Fate> &fates)
{
  leaves_ = share_by_cost(ranks_, *trees_, leaves_, fates);
}

void LeafList::restore(const Leaves &stored, const bool keeps_ranks)
{
  leaves_ = stored;

  if (!keeps_ranks)
    adapt(std::vector<Fate>(leaves_.size()));
}

} // namespace wavefan
