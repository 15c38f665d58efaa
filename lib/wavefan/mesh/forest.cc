#include <wavefan/mesh/forest.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_accessor.h>

#include <numeric>

namespace wavefan
{
namespace
{
template <int dim>
void align(StartingMesh &mesh)
{
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::copy_n(mesh.cells[c].vertices.begin(), 1 << dim, cells[c].vertices.begin());
  dealii::GridTools::consistently_order_cells(cells);
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::ranges::copy(cells[c].vertices, mesh.cells[c].vertices.begin());
}

/// The numbers of some points, in the order of how many upper halves of the mesh they lie in.
/// deal.II identifies periodic vertices in a single sweep, which needs lower images to come first.
std::vector<unsigned> lower_images_first(const std::vector<Point> &points, const StartingMesh &mesh)
{
  std::vector<unsigned> n_upper(points.size());
  for (unsigned d = 0; d < mesh.dim(); ++d) {
    const auto [lowest, highest] =
        std::ranges::minmax(mesh.vertices, {}, [d](const Point &x) { return x[d]; });
    for (std::size_t i = 0; i < points.size(); ++i)
      n_upper[i] += 2 * points[i][d] > lowest[d] + highest[d] ? 1 : 0;
  }
  std::vector<unsigned> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](const unsigned i) { return n_upper[i]; });
  return order;
}

std::vector<unsigned> inverse_of(const std::vector<unsigned> &order)
{
  std::vector<unsigned> places(order.size());
  for (unsigned i = 0; i < order.size(); ++i)
    places[order[i]] = i;
  return places;
}

template <int dim>
class Forest
{
public:
  Forest(const Communicator &ranks, const StartingMesh &mesh, const Connectivity &links)
      : links_(links), triangulation_(ranks.handle())
  {
    const std::vector<unsigned> vertex_places = inverse_of(lower_images_first(mesh.vertices, mesh));
    std::vector<dealii::Point<dim>> vertices(mesh.vertices.size());
    for (std::size_t v = 0; v < vertices.size(); ++v)
      for (unsigned d = 0; d < dim; ++d)
        vertices[vertex_places[v]][d] = mesh.vertices[v][d];

    std::vector<Point> centres(mesh.cells.size(), Point::zero());
    for (std::size_t c = 0; c < centres.size(); ++c)
      for (unsigned v = 0; v < 1U << dim; ++v)
        centres[c] += mesh.vertices[mesh.cells[c].vertices[v]] / (1U << dim);
    roots_ = lower_images_first(centres, mesh);

    std::vector<dealii::CellData<dim>> cells(roots_.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      for (unsigned v = 0; v < 1U << dim; ++v)
        cells[c].vertices[v] = vertex_places[mesh.cells[roots_[c]].vertices[v]];
    triangulation_.create_triangulation(vertices, cells, {});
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
    const std::vector<unsigned> places = inverse_of(roots_);
    std::vector<dealii::GridTools::PeriodicFacePair<Iterator>> pairs;
    for (const Iterator &cell : triangulation_.cell_iterators_on_level(0))
      for (const unsigned f : cell->face_indices()) {
        const Link &link = links_[roots_[cell->index()]][f];
        const int axis = std::ranges::find(link.wrap, -1) - link.wrap.begin();
        if (axis >= dim)
          continue;
        const Iterator partner(&triangulation_, 0, static_cast<int>(places[link.cell]));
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
                {roots_[root->index()], 0},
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
  std::vector<unsigned> roots_; ///< the starting cell of each coarse cell
  Triangulation triangulation_;
};
} // namespace

void align_edges(StartingMesh &mesh)
{
  mesh.dim() == 2 ? align<2>(mesh) : align<3>(mesh);
}

bool periodic_faces_are_aligned(const StartingMesh &mesh, const Connectivity &links)
{
  if (mesh.dim() != 2)
    return true;
  const ReferenceCell &reference = reference_cell(Shape::quad);
  const auto edge = [&](const std::size_t cell, const unsigned face) {
    const auto &vertices = mesh.cells[cell].vertices;
    return mesh.vertices[vertices[reference.faces[face][1]]] -
           mesh.vertices[vertices[reference.faces[face][0]]];
  };
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    for (unsigned f = 0; f < reference.n_faces(); ++f)
      if (const Link &link = links[c][f];
          link.wrap != Wrap{0, 0, 0} && dot(edge(c, f), edge(link.cell, link.face)) < 0)
        return false;
  return true;
}

std::vector<Cell> distribute_by_forest(const Communicator &ranks, const StartingMesh &mesh,
                                       const Connectivity &links, const unsigned n_refinements)
{
  return mesh.dim() == 2 ? Forest<2>(ranks, mesh, links).owned_cells(n_refinements)
                         : Forest<3>(ranks, mesh, links).owned_cells(n_refinements);
}
} // namespace wavefan
