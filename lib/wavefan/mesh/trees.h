#pragma once

#include <wavefan/mesh/connectivity.h>
#include <wavefan/mesh/patches.h>

#include <set>
#include <wavefan/mesh/shared_roots.h>

namespace wavefan
{
/// What holds for the whole mesh.
struct Domain
{
  unsigned dim;
  std::vector<Shape> shapes;
  std::array<Point, 3> periods;
  std::vector<BoundaryNames> boundaries;
  unsigned order = 1;           ///< the highest of any cell's map
  unsigned drawn_order = 1;     ///< enough for the eye
  bool is_revolved = false;     ///< round the x axis; see Geometry
  std::size_t n_axis_parts = 0; ///< the last parts of the boundary, which lie on that axis

  bool is_axis(const unsigned part) const { return part + n_axis_parts >= boundaries.size(); }

  /// Along which there are fluxes. A body of revolution has the azimuth as a third.
  unsigned n_directions() const { return is_revolved ? 3 : dim; }
};

/// The coarsest cells of a mesh. They live in a deal.II triangulation; see deal_ii/root_cells.h.
class Roots
{
public:
  virtual ~Roots() = default;
  virtual std::array<Point, max_vertices> vertices(std::uint32_t root) const = 0;
};

/// Which descendants of the roots a run starts from. It never has coarser cells.
struct StartingCells
{
  unsigned depth = 0;             ///< the least of any
  std::set<CellKey> refined = {}; ///< the cells from that depth on whose children are among them

  /// Their faces that belong to another part of the boundary than the root's face does.
  std::map<std::pair<CellKey, unsigned>, std::uint32_t> boundaries = {};
};

/// The roots, with a tree of all possible descendants in each. A key alone tells where such a cell
/// lies and which is next to it, whether or not the mesh has it.
class Trees
{
public:
  /// Each rank keeps all the mesh's roots and its curved elements.
  Trees(StartingMesh mesh, Connectivity links, Domain domain);

  /// Collective. Each rank keeps a part of the roots. The mesh need be whole only on the first.
  Trees(const Communicator &ranks, const StartingMesh &mesh, const Connectivity &links,
        Domain domain);

  Trees(const Trees &) = delete;
  Trees &operator=(const Trees &) = delete;

  // These complete it.
  void set_starting_cells(StartingCells cells) { start_ = std::move(cells); }
  void set_patches(Patches patches, unsigned order, unsigned drawn_order, const Bounds &bounds);

  void release_triangulation() { roots_.reset(); }

  /// Collective. Makes geometry() and across() work for these cells, their ancestors and their
  /// descendants.
  void fetch(const Communicator &ranks, const std::vector<CellKey> &keys) const;

  /// Frees what was fetched for other cells than these, which are in order.
  void forget_all_but(const std::vector<CellKey> &keys) const;

  const Domain &domain() const { return domain_; }
  std::uint32_t size() const { return shared_ ? shared_->size() : links_.size(); }
  bool are_roots_shared() const { return shared_ != nullptr; }
  const Roots &roots() const { return *roots_; }
  const Patches &patches() const { return patches_; }
  const Bounds &bounds() const { return bounds_; }

  /// No cell of a run is coarser.
  unsigned base_depth() const { return start_.depth; }

  std::size_t n_starting_cells() const
  {
    return (std::size_t(size()) << domain_.dim * base_depth()) +
           start_.refined.size() * ((1U << domain_.dim) - 1);
  }

  /// Above the starting cell that holds it. It is negative for a cell that holds starting cells.
  int level(const CellKey &key) const;

  Shape shape(const CellKey &key) const
  {
    return shared_ ? shared_->shape(key.tree) : elements_[key.tree].shape;
  }

  /// It must have been fetched.
  Geometry geometry(const CellKey &key) const;

  /// As a part of its root, whether or not it lies in a patch.
  Geometry geometry_in_root(const CellKey &key) const;

  /// The cell of the same depth beyond a face. The link's `cell` is its tree.
  std::pair<CellKey, Link> across(const CellKey &key, unsigned face) const;

private:
  struct Element
  {
    Shape shape;
    DisplacementSpace bend_space;
    std::uint32_t first_bend;
  };

  std::shared_ptr<const Roots> roots_;
  std::unique_ptr<SharedRoots> shared_; ///< in place of the next three
  std::vector<Element> elements_;
  std::vector<Point> displacements_;
  Connectivity links_;
  Domain domain_;
  Bounds bounds_;
  StartingCells start_;
  Patches patches_;
};
} // namespace wavefan
