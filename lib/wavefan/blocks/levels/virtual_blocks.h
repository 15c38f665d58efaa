#pragma once

#include <wavefan/blocks/levels/prolongation.h>
#include <wavefan/scheme/beat.h>

namespace wavefan::blocks
{
/// Gives a corner of a block the means of the zones and faces of its child there.
void restrict_child(const BlockShape &shape, const Block &place, std::span<const double> child,
                    Corner corner, std::span<double> parent);

/// Fills the virtual blocks of a BlockMesh, as far as ghost zones reach into them.
class VirtualBlocks
{
public:
  /// Gives the prolongation's patch a block and its ghost zones.
  using FillPatch = std::function<void(BlockIndex block)>;

  /// All must outlive it.
  VirtualBlocks(const BlockShape &shape, const BlockMesh &mesh, Prolongation &prolongation)
      : shape_(shape), mesh_(mesh), prolongation_(prolongation)
  {}

  /// Collective. Those that the blocks need which start in a beat. The halo must be there.
  void fill(BlockStates &states, const Beat &beat, const FillPatch &fill_patch);

private:
  void prolong(BlockIndex block, BlockStates &states);

  const BlockShape &shape_;
  const BlockMesh &mesh_;
  Prolongation &prolongation_;

  std::vector<double> outbox_;
};
} // namespace wavefan::blocks
