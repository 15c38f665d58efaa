#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/blocks/patch.h>
#include <wavefan/mesh/grid.h>

namespace wavefan::blocks
{
/// Counts through a rank's own cells, and then through the other ranks' cells that touch them.
using BlockIndex = std::uint32_t;

/// A cell of the mesh, in the terms of the axes.
struct Block
{
  Zones zones;
  Point width; ///< of a zone

  /// For the lower and the upper side along each axis: the part of the boundary, if it is on one.
  std::array<std::array<std::optional<unsigned>, 2>, 3> boundary;

  double zone_volume() const { return width[0] * width[1] * width[2]; }
};

/// The 3^dim blocks round one, with itself in the middle.
class Neighbourhood
{
public:
  Neighbourhood() { blocks_.fill(no_cell); }

  /// `way` is -1, 0 or 1 along each axis. Gives no_cell beyond the boundary.
  BlockIndex &operator[](const Index3 &way) { return blocks_[number(way)]; }
  BlockIndex operator[](const Index3 &way) const { return blocks_[number(way)]; }

  auto begin() const { return blocks_.begin(); }
  auto end() const { return blocks_.end(); }

  static Box ways(const unsigned dim) { return Box::cube(dim, 1).grown(1); }

private:
  static std::size_t number(const Index3 &way) { return ways(3).number(way); }

  std::array<BlockIndex, 27> blocks_;
};

/// A Grid of rectangles, as blocks that know their neighbours across faces, edges and vertices.
class BlockMesh
{
public:
  /// Collective. Deepens the grid's halo. Throws InputError on all ranks if the mesh will not do.
  BlockMesh(Grid &grid, const Options &options);

  const Communicator &ranks() const { return ranks_; }
  BlockIndex n_owned() const { return around_.size(); }
  BlockIndex n_known() const { return blocks_.size(); }
  const Block &operator[](const BlockIndex block) const { return blocks_[block]; }

  /// Of an owned block.
  const Neighbourhood &around(const BlockIndex block) const { return around_[block]; }
  bool needs_halo(BlockIndex block) const;
  bool is_at_boundary(BlockIndex block) const;

  /// Along each axis: whether the widths differ anywhere on any rank.
  const std::array<bool, 3> &is_graded() const { return is_graded_; }

  /// Fills the other ranks' blocks in an array with an item for each block.
  const Exchange &halo() const { return halo_; }

private:
  void merge_equal_widths();

  Communicator ranks_;
  unsigned dim_;
  std::vector<Block> blocks_;
  std::vector<Neighbourhood> around_;
  std::array<bool, 3> is_graded_{};
  Exchange halo_;
};
} // namespace wavefan::blocks
