#pragma once

#include <wavefan/blocks/rectangles.h>
#include <wavefan/mesh/balance.h>

#include <map>
#include <wavefan/scheme/beat.h>

namespace wavefan::blocks
{
/// The 3^dim blocks of its own level round one, with itself in the middle.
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
/// These differ by one level at most.
///
/// Where a neighbour is of another level, a virtual block of the same level stands in for it: the
/// parent of finer blocks, or a child of a coarser one. So a step sees one level alone.
class BlockMesh
{
public:
  /// Collective. The grid's halo must be as many cells deep as it has dimensions. Throws InputError
  /// on all ranks if the mesh will not do.
  BlockMesh(const Grid &grid, const Options &options);

  unsigned dim() const { return grid_.dim(); }
  const Grid &grid() const { return grid_; }
  const Communicator &ranks() const { return grid_.ranks(); }
  BlockIndex n_owned() const { return owned_.size(); }
  BlockIndex n_real() const { return cells_.size(); }
  BlockIndex n_known() const { return blocks_.size(); }
  /// Also for no_cell.
  bool is_virtual(const BlockIndex block) const { return block >= n_real(); }
  const Block &operator[](const BlockIndex block) const { return blocks_[block]; }

  /// Of a real block.
  Cluster cluster(const BlockIndex block) const { return grid_.cluster(cells_[block]); }

  /// Whether any rank has virtual blocks.
  bool has_levels() const { return has_levels_; }
  const std::array<bool, 3> &is_graded() const { return rectangles_.is_graded(); }

  // Of an owned block.
  const Neighbourhood &around(const BlockIndex block) const { return owned_[block].around; }
  std::span<const LevelInterface> finer(const BlockIndex block) const
  {
    return owned_[block].finer;
  }
  std::span<const LevelInterface> coarser(const BlockIndex block) const
  {
    return owned_[block].coarser;
  }
  bool has_only_own_neighbours(BlockIndex block) const;
  bool is_at_boundary(BlockIndex block) const;
  unsigned face_of_cell(const BlockIndex block, const unsigned axis, const int side) const
  {
    return rectangles_.face_at(grid_[block].key, axis, side);
  }
  Corner corner_of(const BlockIndex block) const { return rectangles_.corner_of(grid_[block].key); }
  CellKey child_at(const BlockIndex block, const Corner corner) const
  {
    return rectangles_.child_at(grid_[block].key, corner);
  }

  /// no_cell unless a finer block touches that corner.
  BlockIndex virtual_child(const BlockIndex block, const Corner corner) const
  {
    return owned_[block].virtual_children[corner];
  }

  /// A block, and its virtual parent.
  struct Restriction
  {
    BlockIndex child;
    Corner corner;
    BlockIndex parent;

    auto operator<=>(const Restriction &) const = default;
  };
  const std::vector<Restriction> &restrictions() const { return restrictions_; }

  /// Fills the other ranks' blocks in an array with an item for each block.
  const Exchange &halo() const { return halo_; }

  /// The same for the blocks of each cluster by themselves.
  std::vector<Exchange> halos_of_clusters() const;

  /// Fills the virtual children of the other ranks' blocks that a beat moves. Each has an item for
  /// each corner.
  Exchange virtual_exchange(const Beat &beat) const;

  /// The cells of the grid that touch each owned one.
  Adjacency touching_cells() const;

private:
  struct Owned
  {
    Neighbourhood around;
    std::vector<LevelInterface> finer, coarser;
    std::array<BlockIndex, 8> virtual_children;
  };

  /// The leaves that touch a block where a cell of its level would be, each with its corner in that
  /// cell or that cell's corner in it.
  std::vector<std::pair<CellKey, Corner>> leaves_at(const CellKey &key, const Index3 &way) const;

  void add_halo_blocks(const Options &options);
  BlockIndex add_block(const CellKey &key);
  void connect(BlockIndex block, const Index3 &way, const CellKey &key);
  void add_virtual_children(const LevelInterface &interface);
  void make_exchanges();

  const Grid &grid_;
  Rectangles rectangles_;
  std::map<CellKey, CellIndex> cell_of_;
  std::map<CellKey, BlockIndex> block_of_;

  std::vector<Block> blocks_;
  std::vector<CellIndex> cells_; ///< of the real blocks
  std::vector<Owned> owned_;
  std::vector<Restriction> restrictions_;
  bool has_levels_ = false;
  Exchange halo_, virtual_exchange_;
  std::map<BlockIndex, BlockIndex> parents_of_fetched_; ///< virtual children
};
} // namespace wavefan::blocks
