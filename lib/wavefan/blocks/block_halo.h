#pragma once

#include <wavefan/blocks/block_states.h>
#include <wavefan/scheme/beat.h>

namespace wavefan::blocks
{
/// Fetches the parts of other ranks' blocks that are ghost zones of our own. Virtual blocks
/// are made of whole blocks, so with more than one level those travel.
class BlockHalo
{
public:
  /// Collective. The shape must outlive it.
  BlockHalo(const BlockShape &shape, const BlockMesh &mesh);

  // For the clusters that a beat moves.
  void start(const BlockStates &states, const Beat &beat);
  void finish(BlockStates &states, const Beat &beat);

private:
  /// What a block shows to the one from which it lies along `way`.
  struct Margin
  {
    BlockIndex block;
    Index3 way;
  };

  /// Those at faces, at edges or at vertices. They are of one length.
  struct Margins
  {
    std::size_t length = 0;
    Exchange exchange;
    std::vector<Margin> sent, received;
    std::vector<double> outbox, inbox;
  };

  /// Calls visit(first, n) for each row of a margin in its block's record.
  template <typename Visit>
  void for_each_row(const Index3 &way, const Visit &visit) const;

  const BlockShape &shape_;
  std::vector<Exchange> whole_blocks_; ///< of each cluster
  std::vector<Margins> margins_;
};
} // namespace wavefan::blocks
