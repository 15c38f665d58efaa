#pragma once

#include <wavefan/mesh/communicator.h>
#include <wavefan/mesh/exchange.h>
#include <wavefan/mesh/geometry.h>
#include <wavefan/mesh/link.h>

#include <compare>
#include <unordered_map>

namespace wavefan
{
/// Names a cell in the same way on any number of ranks.
struct CellKey
{
  std::uint32_t tree; ///< its ancestor in the starting mesh
  std::uint64_t path; ///< three bits for the child on each level, the first level highest

  auto operator<=>(const CellKey &) const = default;
};

struct Cell
{
  Geometry geometry;
  CellKey key;
  CellIndex global;                  ///< counts through the owned cells of all ranks in order
  std::array<Link, max_faces> links; ///< to global numbers
  unsigned level = 0;                ///< above the starting mesh

  Shape shape() const { return geometry.shape; }
  unsigned n_faces() const { return geometry.reference().n_faces(); }
};

/// What holds for the whole mesh, on every rank.
struct Domain
{
  unsigned dim;
  std::vector<Shape> shapes;
  std::array<Point, 3> periods;
  std::vector<BoundaryNames> boundaries;
};

/// One rank's flat picture of the mesh: its own cells, then a halo of other ranks' cells.
/// The schemes see nothing else of the mesh.
class Grid
{
public:
  /// Collective. The halo starts one cell deep.
  Grid(const Communicator &ranks, Domain domain, std::vector<Cell> owned);

  const Communicator &ranks() const { return ranks_; }
  const Domain &domain() const { return domain_; }
  unsigned dim() const { return domain_.dim; }

  CellIndex n_owned() const { return n_owned_; }
  CellIndex n_known() const { return cells_.size(); }
  CellIndex n_global() const { return n_global_; }
  bool owns(const CellIndex cell) const { return cell < n_owned_; }

  const Cell &operator[](const CellIndex cell) const { return cells_[cell]; }
  const Point &centroid(const CellIndex cell) const { return centroids_[cell]; }
  double volume(const CellIndex cell) const { return volumes_[cell]; }

  /// The cell across a face; no_cell at the boundary and beyond the halo.
  CellIndex neighbour(const CellIndex cell, const unsigned face) const
  {
    return local_index(cells_[cell].links[face].cell);
  }

  Point shift(const Wrap &wrap) const;

  /// Collective. The lower and the upper corner.
  std::pair<Point, Point> bounding_box() const;

  /// Collective. The longest side of that box.
  double extent() const;

  /// Collective. Adds the next layer of face neighbours; known cells keep their numbers.
  void deepen_halo();

  /// Collective. The exchange that fills these halo cells in arrays with an item for each cell.
  Exchange exchange_for(const std::vector<CellIndex> &halo_cells) const;

private:
  CellIndex local_index(CellIndex global) const;
  void measure_new_cells();

  Communicator ranks_;
  Domain domain_;
  std::vector<Cell> cells_;
  std::vector<Point> centroids_;
  std::vector<double> volumes_;
  CellIndex n_owned_;
  CellIndex n_global_;
  CellIndex first_global_;
  std::unordered_map<CellIndex, CellIndex> halo_;
};
} // namespace wavefan
