#pragma once

#include <wavefan/mesh/deal_ii/root_cells.h>
#include <wavefan/mesh/grid.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/hp/mapping_collection.h>

namespace wavefan
{
template <int dim>
MPI_Comm communicator_of(const dealii::Triangulation<dim> &triangulation)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return triangulation.get_mpi_communicator();
#else
  return triangulation.get_communicator();
#endif
}

/// The cells of a Grid as the active cells of a triangulation, with their mapping. Quads and
/// hexahedra are that already. Other leaves become the coarse cells of a triangulation of its own,
/// which every rank holds whole.
template <int dim>
class ActiveCells
{
public:
  /// In that triangulation, of the faces between levels.
  static constexpr dealii::types::boundary_id hanging_face =
      dealii::numbers::internal_face_boundary_id - 1;

  /// Collective. The grid must outlive it.
  ActiveCells(const Grid &grid, MPI_Comm communicator);
  ActiveCells(const ActiveCells &) = delete;
  ActiveCells &operator=(const ActiveCells &) = delete;

  /// Collective, after the grid has changed.
  void update();

  dealii::Triangulation<dim> &triangulation() const
  {
    return leaves_ ? *leaves_ : roots_.triangulation();
  }

  /// One for each of the domain's shapes.
  const dealii::hp::MappingCollection<dim> &mappings() const { return mappings_; }

  CellIterator<dim> cell_of(CellIndex owned) const;
  const VertexOrder &turn_of(const CellIterator<dim> &cell) const;

  /// Where the point xi of one of its cells lies in our reference cell.
  static Point turned(Shape shape, const VertexOrder &turn, const dealii::Point<dim> &xi);

private:
  struct Leaf
  {
    CellKey key;
    unsigned owner;
    VertexOrder turn;
  };

  CellKey key_of(const CellIterator<dim> &cell) const;
  void gather_leaves();
  void triangulate_leaves();
  void label_leaves();
  void make_mappings();

  const Grid &grid_;
  const RootCells<dim> &roots_;
  std::unique_ptr<dealii::parallel::shared::Triangulation<dim>> leaves_;
  std::vector<Leaf> all_; ///< its cells, rank by rank
  dealii::hp::MappingCollection<dim> mappings_;
};
} // namespace wavefan
