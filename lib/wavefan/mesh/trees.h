#pragma once

#include <wavefan/mesh/cell_key.h>
#include <wavefan/mesh/connectivity.h>

namespace wavefan
{
/// What holds for the whole mesh.
struct Domain
{
  unsigned dim;
  std::vector<Shape> shapes;
  std::array<Point, 3> periods;
  std::vector<BoundaryNames> boundaries;
  unsigned order = 1; ///< the highest of any cell's map
};

/// The starting mesh, with a tree of all possible descendants in each cell. A key alone tells where
/// such a cell lies and which is next to it, so nothing here grows with refinement.
class Trees
{
public:
  /// No cell of a run is coarser than `base_depth`.
  Trees(StartingMesh mesh, Connectivity links, Domain domain, unsigned base_depth);
  Trees(const Trees &) = delete;
  Trees &operator=(const Trees &) = delete;

  const Domain &domain() const { return domain_; }
  std::uint32_t size() const { return links_.size(); }
  unsigned base_depth() const { return base_depth_; }

  /// The cells at that depth.
  std::size_t n_starting_cells() const { return std::size_t(size()) << domain_.dim * base_depth_; }

  const Bounds &bounds() const { return bounds_; }

  Shape shape(const CellKey &key) const { return mesh_.cells[key.tree].shape; }
  Geometry geometry(const CellKey &key) const;

  /// The cell of the same depth beyond a face. The link's `cell` is its tree.
  std::pair<CellKey, Link> across(const CellKey &key, unsigned face) const;

private:
  StartingMesh mesh_;
  Connectivity links_;
  Domain domain_;
  unsigned base_depth_;
  Bounds bounds_;
};
} // namespace wavefan
