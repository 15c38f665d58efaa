#pragma once

#include <wavefan/mesh/forest.h>

namespace wavefan
{
/// The forest of simplices and mixed meshes, which deal.II cannot coarsen, and of lines, which it
/// cannot distribute. Zoltan shares out its leaves.
class LeafList final : public Forest
{
public:
  /// Collective. It begins with the starting cells.
  LeafList(const Communicator &ranks, std::shared_ptr<const Trees> trees);

  const Leaves &leaves() const override { return leaves_; }
  std::vector<Change> balanced(std::vector<Change> changes) override { return changes; }
  void adapt(const std::vector<Fate> &fates) override;
  void restore(const Leaves &stored, bool keeps_ranks) override;

private:
  Communicator ranks_;
  std::shared_ptr<const Trees> trees_;
  Leaves leaves_;
};
} // namespace wavefan
