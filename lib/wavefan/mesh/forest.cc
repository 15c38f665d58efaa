#include <wavefan/mesh/forest.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_accessor.h>

namespace wavefan
{
namespace
{
template <int dim>
std::vector<dealii::CellData<dim>> cell_data(const StartingMesh &mesh)
{
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::copy_n(mesh.cells[c].vertices.begin(), 1 << dim, cells[c].vertices.begin());
  return cells;
}

template <int dim>
void align(StartingMesh &mesh)
{
  std::vector<dealii::CellData<dim>> cells = cell_data<dim>(mesh);
  dealii::GridTools::consistently_order_cells(cells);
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::ranges::copy(cells[c].vertices, mesh.cells[c].vertices.begin());
}

template <int dim>
class Forest
{
public:
  Forest(const Communicator &ranks, const StartingMesh &mesh, const Connectivity &links)
      : links_(links), triangulation_(ranks.handle())
  {
    std::vector<dealii::Point<dim>> vertices(mesh.vertices.size());
    for (std::size_t v = 0; v < vertices.size(); ++v)
      for (unsigned d = 0; d < dim; ++d)
        vertices[v][d] = mesh.vertices[v][d];
    triangulation_.create_triangulation(vertices, cell_data<dim>(mesh), {});
    join_periodic_faces();
  }

  std::vector<Cell> owned_cells(const unsigned n_refinements)
  {
    triangulation_.refine_global(n_refinements);
    std::vector<Cell> cells;
    cells.reserve(triangulation_.n_locally_owned_active_cells());
    for (const auto &cell : triangulation_.active_cell_iterators())
      if (cell->is_locally_owned())
        cells.push_back(picture_of(cell));
    return cells;
  }

private:
  using Triangulation = dealii::parallel::distributed::Triangulation<dim>;
  using Iterator = typename dealii::Triangulation<dim>::cell_iterator;

  void join_periodic_faces()
  {
    std::vector<dealii::GridTools::PeriodicFacePair<Iterator>> pairs;
    for (const Iterator &cell : triangulation_.cell_iterators_on_level(0))
      for (const unsigned f : cell->face_indices()) {
        const Link &link = links_[cell->index()][f];
        const int axis = std::ranges::find(link.wrap, -1) - link.wrap.begin();
        if (axis >= dim)
          continue;
        const Iterator partner(&triangulation_, 0, static_cast<int>(link.cell));
        pairs.push_back({{cell, partner}, {f, link.face}, {}, dealii::FullMatrix<double>()});
        dealii::GridTools::orthogonal_equality(pairs.back().orientation, cell->face(f),
                                               partner->face(link.face), axis);
      }
    if (!pairs.empty())
      triangulation_.add_periodicity(pairs);
  }

  Cell picture_of(const Iterator &cell) const
  {
    // The id's own coarse cell is p4est's tree, and these are in another order than the mesh.
    Iterator root = cell;
    while (root->level() > 0)
      root = root->parent();
    const dealii::CellId id = cell->id();
    Cell result{{hypercube(dim), {}},
                {static_cast<std::uint32_t>(root->index()), 0},
                static_cast<CellIndex>(cell->global_active_cell_index()),
                {}};
    unsigned shift = 63;
    for (const std::uint64_t child : id.get_child_indices())
      result.key.path |= child << (shift -= 3);

    for (const unsigned v : cell->vertex_indices())
      for (unsigned d = 0; d < dim; ++d)
        result.geometry.vertices[v][d] = cell->vertex(v)[d];

    for (const unsigned f : cell->face_indices()) {
      Link &link = result.links[f];
      if (!cell->at_boundary(f)) {
        link.cell = cell->neighbor(f)->global_active_cell_index();
        link.face = cell->neighbor_face_no(f);
        continue;
      }
      // A face on the rim of its tree has the number, the name and the period of the tree's.
      link = links_[result.key.tree][f];
      if (!link.at_boundary())
        link.cell = cell->periodic_neighbor(f)->global_active_cell_index();
    }
    return result;
  }

  const Connectivity &links_;
  Triangulation triangulation_;
};
} // namespace

void align_edges(StartingMesh &mesh)
{
  mesh.dim() == 2 ? align<2>(mesh) : align<3>(mesh);
}

std::vector<Cell> distribute_by_forest(const Communicator &ranks, const StartingMesh &mesh,
                                       const Connectivity &links, const unsigned n_refinements)
{
  return mesh.dim() == 2 ? Forest<2>(ranks, mesh, links).owned_cells(n_refinements)
                         : Forest<3>(ranks, mesh, links).owned_cells(n_refinements);
}
} // namespace wavefan
