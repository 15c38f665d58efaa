#pragma once

#include <wavefan/mesh/forest.h>

#include <memory>

namespace wavefan
{
/// Collective. This rank's share of the leaves that come of the old ones. Each rank gets the same
/// cost of each cluster.
Leaves share_by_cost(const Communicator &ranks, const Trees &trees, const Leaves &old,
                     const std::vector<Fate> &fates);

/// p4est gives each rank one stretch of its curve, and so cannot share out each cluster by itself.
/// While there are several, this forest deals the leaves of another anew, and carries each change
/// to the rank that has the leaf there.
class DealtForest final : public Forest
{
public:
  DealtForest(const Communicator &ranks, std::shared_ptr<const Trees> trees,
              std::shared_ptr<Forest> holder)
      : ranks_(ranks), trees_(std::move(trees)), holder_(std::move(holder))
  {}

  const Leaves &leaves() const override { return dealt_ ? *dealt_ : holder_->leaves(); }
  std::vector<Change> balanced(std::vector<Change> changes) override;
  void adapt(const std::vector<Fate> &fates) override;
  void restore(const Leaves &stored, bool keeps_ranks) override;

private:
  /// Collective. From one rank's leaves to another's.
  std::vector<Change> carried(const std::vector<Change> &changes, const Leaves &from,
                              const Leaves &to) const;

  Communicator ranks_;
  std::shared_ptr<const Trees> trees_;
  std::shared_ptr<Forest> holder_;
  std::optional<Leaves> dealt_; ///< on all ranks or on none
};
} // namespace wavefan
