#pragma once

#include <wavefan/blocks/levels/level_interface.h>
#include <wavefan/blocks/options.h>
#include <wavefan/mesh/grid.h>

namespace wavefan::blocks
{
/// A cell of the mesh, in the terms of the axes.
struct Block
{
  Zones zones;
  Point width; ///< of a zone

  /// For the lower and the upper side along each axis: the part of the boundary, if it is on one.
  std::array<std::array<std::optional<unsigned>, 2>, 3> boundary;

  /// Of the lower side, in the heights of zones, if the block is revolved.
  std::optional<double> inner_radius = {};

  double zone_volume() const { return width[0] * width[1] * width[2]; }

  /// At so many zones from the lower side; 1 if nothing is revolved.
  double circumference(const double height) const
  {
    return inner_radius ? 2 * std::numbers::pi * (*inner_radius + height) * width[1] : 1;
  }
};

/// Trees of rectangles, in the terms of the axes. It knows all their cells, not only leaves.
class Rectangles
{
public:
  /// Throws InputError if a tree is no rectangle. The trees must outlive it.
  Rectangles(const Trees &trees, const Options &options);

  Block block(const CellKey &key) const;

  /// The cell of the same depth that steps along some axes lead to, in any order.
  std::optional<CellKey> walk(const CellKey &key, const Index3 &way) const;

  /// The cell's own number for its lower or upper side along an axis.
  unsigned face_at(const CellKey &key, const unsigned axis, const int side) const
  {
    return roots_[key.tree].faces[axis][side];
  }

  Corner corner_of(const CellKey &key) const;
  CellKey child_at(const CellKey &key, Corner corner) const;

  /// Along each axis: whether the trees' widths differ.
  const std::array<bool, 3> &is_graded() const { return is_graded_; }

private:
  struct Tree
  {
    std::array<std::array<std::uint8_t, 2>, 3> faces; ///< on the lower and the upper side
    Point size;
    double inner_radius = 0;
  };

  std::pair<CellKey, Link> across(const CellKey &key, const unsigned axis, const int side) const
  {
    return trees_.across(key, roots_[key.tree].faces[axis][side > 0 ? 1 : 0]);
  }

  void merge_equal_sizes(unsigned axis);
  void stack_radii();

  const Trees &trees_;
  unsigned dim_;
  int n_zones_;
  std::vector<Tree> roots_;
  std::array<bool, 3> is_graded_{};
};
} // namespace wavefan::blocks
