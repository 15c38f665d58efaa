#pragma once

#include <wavefan/mesh/cell.h>
#include <wavefan/mesh/forest.h>
#include <wavefan/parallel/exchange.h>

#include <memory>
#include <unordered_map>

namespace wavefan
{
/// On all ranks. The cells of its rim touch a faster cluster.
struct ClusterSize
{
  double n_cells = 0, n_on_rim = 0;
};

/// One rank's flat picture of the mesh: its own cells in the order of their keys, then a halo of
/// other ranks' cells. Across a face, cells differ by one level at most. Nothing changes a grid.
class Grid
{
public:
  /// Collective. Of the forest's leaves. The halo starts one cell deep.
  Grid(const Communicator &ranks, std::shared_ptr<const Trees> trees,
       const std::shared_ptr<Forest> &forest)
      : Grid(ranks, std::move(trees), forest, forest->leaves())
  {}

  /// Collective. Another mesh in the same trees. It can be adapted if the forest has these leaves.
  Grid with_leaves(const Leaves &leaves) const { return {ranks_, trees_, forest_, leaves}; }
  /// Collective. The same cells with a halo of at least this depth, which is deepened further until
  /// it is enough for every rank. Known cells keep their numbers.
  Grid with_halo(unsigned depth, const std::function<bool(const Grid &)> &is_enough = {}) &&;

  /// Collective. The same cells, with a cluster for each owned one. Neighbours differ by 1 at most.
  Grid with_clusters(const std::vector<Cluster> &clusters) &&;

  const std::vector<ClusterSize> &clusters() const { return clusters_; }
  unsigned n_clusters() const { return clusters_.size(); }
  Cluster cluster(const CellIndex cell) const { return cells_[cell].cluster; }
  bool is_on_rim(CellIndex cell) const;

  Leaves leaves() const;

  /// A grid does not follow its changes.
  Forest &forest() const { return *forest_; }

  const Communicator &ranks() const { return ranks_; }
  const Trees &trees() const { return *trees_; }
  const Domain &domain() const { return trees_->domain(); }
  unsigned dim() const { return domain().dim; }

  CellIndex n_owned() const { return n_owned_; }
  CellIndex n_known() const { return cells_.size(); }
  CellIndex n_global() const { return n_global_; }
  /// On all ranks, if each cell has so many along an edge.
  double n_zones(const unsigned per_edge) const
  {
    return n_global_ * power<double>(per_edge, dim());
  }
  bool owns(const CellIndex cell) const { return cell < n_owned_; }

  const Cell &operator[](const CellIndex cell) const { return cells_[cell]; }
  const Point &centroid(const CellIndex cell) const { return centroids_[cell]; }
  double volume(const CellIndex cell) const { return volumes_[cell]; }

  /// See Geometry.
  double circumference(const CellIndex cell) const
  {
    return circumferences_.empty() ? 1 : circumferences_[cell];
  }
  double swept_volume(const CellIndex cell) const { return volume(cell) * circumference(cell); }

  /// The known cell with each key, or no_cell. It is quickest for keys in order.
  std::vector<CellIndex> locate(const std::vector<CellKey> &keys) const;

  /// Calls visit(side) for a face, or for each of its parts if it is split.
  template <typename Visit>
  void for_each_side(const CellIndex cell, const std::uint8_t face, const Visit &visit) const
  {
    if (!cells_[cell].links[face].is_split())
      visit(CellSide{cell, face});
    else
      for (std::uint8_t part = 0; part < n_parts_; ++part)
        visit(CellSide{cell, face, part});
  }

  template <typename Visit>
  void for_each_side(const CellIndex cell, const Visit &visit) const
  {
    for (unsigned f = 0, n_faces = cells_[cell].n_faces(); f < n_faces; ++f)
      for_each_side(cell, f, visit);
  }

  /// Its cell is no_cell at the boundary and beyond the halo.
  CellSide opposite(const CellSide &side) const
  {
    const Cell &cell = cells_[side.cell];
    if (const Cell::Parts &parts = cell.parts[side.face]; side.is_part())
      return {local_index(parts.cells[side.part]), parts.faces[side.part]};
    const Link &link = cell.links[side.face];
    return {local_index(link.cell), link.face,
            link.size == Link::coarser ? link.part : CellSide::whole};
  }

  /// Calls visit(other) for the known cell beyond each side.
  template <typename Visit>
  void for_each_neighbour(const CellIndex cell, const Visit &visit) const
  {
    for_each_side(cell, [&](const CellSide &side) {
      if (const CellIndex other = opposite(side).cell; other != no_cell)
        visit(other);
    });
  }

  /// Sides are numbered through all ranks in order: on each the faces of its cells, as many for
  /// each as any shape has, and then the parts.
  std::uint32_t number(const CellSide &side) const;
  std::uint32_t own_number(const CellSide &side) const { return number(side) - first_side_; }
  std::uint32_t n_owned_sides() const { return n_owned_sides_; }
  unsigned faces_per_cell() const { return faces_per_cell_; }
  unsigned n_parts() const { return n_parts_; }

  Point shift(const Wrap &wrap) const
  {
    const auto &periods = domain().periods;
    return wrap[0] * periods[0] + wrap[1] * periods[1] + wrap[2] * periods[2];
  }

  /// The longest side of the box round the mesh.
  double extent() const;

  /// Collective. The exchange that fills these halo cells in arrays with an item for each cell.
  /// They may be listed more than once, and among owned ones.
  Exchange exchange_for(std::vector<CellIndex> cells) const;

  /// Collective. The same for the neighbours of the owned cells.
  Exchange exchange_for_neighbours() const;

private:
  Grid(const Communicator &ranks, std::shared_ptr<const Trees> trees,
       std::shared_ptr<Forest> forest, const Leaves &leaves);

  CellIndex local_index(const CellIndex global) const
  {
    if (global - first_global_ < n_owned_)
      return global - first_global_;
    const auto found = global == no_cell ? halo_.end() : halo_.find(global);
    return found == halo_.end() ? no_cell : found->second;
  }

  void number_sides();
  void add_halo_layer();
  void measure_new_cells();

  Communicator ranks_;
  std::shared_ptr<const Trees> trees_;
  std::shared_ptr<Forest> forest_;
  std::vector<Cell> cells_;
  std::vector<Point> centroids_;
  std::vector<double> volumes_, circumferences_;
  CellIndex n_owned_;
  CellIndex n_global_;
  CellIndex first_global_;
  std::vector<ClusterSize> clusters_;
  unsigned halo_depth_ = 0;
  CellIndex first_outer_ = 0; ///< cells before it have all their neighbours
  std::unordered_map<CellIndex, CellIndex> halo_;

  unsigned n_parts_;
  unsigned faces_per_cell_ = 0;
  std::uint32_t n_owned_sides_ = 0;
  std::uint32_t first_side_ = 0;
};
} // namespace wavefan
