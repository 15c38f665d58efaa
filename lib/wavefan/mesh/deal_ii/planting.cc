#include <wavefan/base/errors.h>
#include <wavefan/mesh/deal_ii/cube_forest.h>
#include <wavefan/mesh/deal_ii/sampling.h>
#include <wavefan/mesh/leaf_list.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_description.h>
#include <wavefan/mesh/sharing.h>

namespace wavefan
{
namespace
{
template <int dim>
std::vector<dealii::CellData<dim>> cell_data_of(const StartingMesh &mesh)
{
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    Geometry cell = mesh.geometry(c);
    cell.displacement = {};
    cells[c].vertices.assign(mesh.cells[c].vertices.begin(),
                             mesh.cells[c].vertices.begin() + cell.reference().n_vertices());
    if (cell.reference().is_simplex && cell.jacobian(Point::zero()) < 0)
      std::swap(cells[c].vertices[0], cells[c].vertices[1]);
  }
  return cells;
}

/// Whether all cubes run the same way along the edges that they share.
template <int dim>
bool edges_agree(const std::vector<dealii::CellData<dim>> &cubes)
{
  std::vector<std::pair<unsigned, unsigned>> rising, falling;
  for (const dealii::CellData<dim> &cube : cubes)
    for (unsigned v = 0; v < 1U << dim; ++v)
      for (unsigned axis = 1; axis < 1U << dim; axis *= 2)
        if (const unsigned a = cube.vertices[v], b = cube.vertices[v | axis]; a != b)
          (a < b ? rising : falling).emplace_back(min(a, b), max(a, b));
  std::ranges::sort(falling);
  return std::ranges::none_of(
      rising, [&](const auto &edge) { return std::ranges::binary_search(falling, edge); });
}

/// deal.II's p4est forest needs edges that agree. Returns whether the cubes can be turned so: a
/// ring of hexahedra with a half twist cannot.
template <int dim>
bool turn_to_agree(std::vector<dealii::CellData<dim>> &cubes)
{
  if (edges_agree(cubes))
    return true;
  dealii::GridTools::consistently_order_cells(cubes);
  return edges_agree(cubes);
}

template <int dim>
std::shared_ptr<RootCells<dim>> triangulate(const Communicator &ranks, const StartingMesh &mesh,
                                            const Connectivity &links, const Domain &domain)
{
  std::vector<dealii::CellData<dim>> cells = cell_data_of<dim>(mesh);
  const bool holds_leaves =
      dim > 1 && domain.shapes == std::vector{hypercube(dim)} && turn_to_agree(cells);
  auto triangulation = std::make_shared<dealii::Triangulation<dim>>();
  if constexpr (dim > 1)
    if (holds_leaves)
      triangulation =
          std::make_shared<dealii::parallel::distributed::Triangulation<dim>>(ranks.handle());

  std::vector<dealii::Point<dim>> vertices(mesh.vertices.size());
  std::ranges::transform(mesh.vertices, vertices.begin(), to_deal_ii<dim>);
  triangulation->create_triangulation(vertices, cells, {});

  std::vector<VertexOrder> turns(mesh.cells.size(), no_turn);
  for (const auto &cell : triangulation->cell_iterators()) {
    const std::size_t c = cell->index();
    for (const unsigned v : cell->vertex_indices())
      turns[c][std::ranges::find(mesh.cells[c].vertices, cell->vertex_index(v)) -
               mesh.cells[c].vertices.begin()] = v;
    for (unsigned f = 0; f < cell->n_faces(); ++f)
      if (links[c][f].at_boundary())
        if (const auto face = cell->face(face_number<dim>(cell, turns[c], f)); face->at_boundary())
          face->set_boundary_id(id_of_part(mesh.boundaries, links[c][f].boundary));
  }
  return std::make_shared<RootCells<dim>>(std::move(triangulation), holds_leaves, std::move(turns));
}

/// Periodic sides have been moved to match exactly.
template <int dim>
void move_roots(const RootCells<dim> &roots, const StartingMesh &mesh)
{
  for (std::uint32_t root = 0; root < roots.size(); ++root)
    for (const unsigned v : roots.cell(root)->vertex_indices())
      roots.cell(root)->vertex(v) = to_deal_ii<dim>(mesh.vertices[mesh.cells[root].vertices[v]]);
}

template <int dim>
void attach_surfaces(const RootCells<dim> &roots, const Planting &planting)
{
  dealii::types::manifold_id id = 0;
  for (const auto &[surface, faces] : planting.surfaces) {
    const dealii::Point<dim> centre = to_deal_ii<dim>(surface.centre);
    roots.triangulation().set_manifold(id, dealii::SphericalManifold<dim>(centre));
    if constexpr (dim == 3)
      if (surface.axis)
        roots.triangulation().set_manifold(
            id, dealii::CylindricalManifold<dim>(to_deal_ii<dim>(*surface.axis), centre));
    for (const auto &[root, f] : faces) {
      const CellIterator<dim> cell = roots.cell(root);
      const auto face = cell->face(face_number<dim>(cell, roots.turn(root), f));
      face->set_manifold_id(id);
      if constexpr (dim == 3)
        for (const unsigned l : face->line_indices())
          face->line(l)->set_manifold_id(id);
    }
    ++id;
  }
}

/// Refines what is too coarse for the cell beyond a face. Our tetrahedra are not quite deal.II's.
void balance_faces(const Trees &trees, std::set<CellKey> &refined)
{
  for (std::vector<CellKey> open(refined.begin(), refined.end()); !open.empty();) {
    const CellKey key = open.back();
    open.pop_back();
    for (unsigned f = 0; f < reference_cell(trees.shape(key)).n_faces() && key.depth() > 0; ++f)
      if (const auto [other, link] = trees.across(key, f);
          !link.at_boundary() && refined.insert(other.parent()).second)
        open.push_back(other.parent());
  }
}

bool shares_roots(const Domain &domain, const Planting &planting)
{
  return !planting.is_for_program && domain.shapes != std::vector{hypercube(domain.dim)};
}

template <int dim>
Grid plant(const Communicator &ranks, StartingMesh mesh, Connectivity links, Domain domain,
           const Planting &planting)
{
  const bool may_have_patches = mesh.roots || !planting.surfaces.empty();
  if (mesh.roots)
    move_roots(static_cast<RootCells<dim> &>(*mesh.roots), mesh);
  else
    mesh.roots = triangulate<dim>(ranks, mesh, links, domain);
  auto &roots = static_cast<RootCells<dim> &>(*mesh.roots);
  if constexpr (dim > 1)
    attach_surfaces(roots, planting);

  const auto trees =
      shares_roots(domain, planting)
          ? std::make_shared<Trees>(ranks, mesh, links, std::move(domain))
          : std::make_shared<Trees>(std::move(mesh), std::move(links), std::move(domain));
  StartingCells start =
      std::exchange(roots.handed_over, {}).value_or(StartingCells{planting.n_refinements});
  const auto sample = [&](const Forest &forest) {
    if (may_have_patches)
      sample_patches<dim>(ranks, *trees, forest.leaves(), planting);
  };

  if constexpr (dim > 1)
    if (roots.holds_leaves()) {
      roots.triangulation().refine_global(planting.n_refinements);
      trees->set_starting_cells(std::move(start));
      const auto forest = std::make_shared<CubeForest<dim>>(ranks, trees);
      sample(*forest);
      forest->place_vertices();
      if (planting.is_for_program)
        return {ranks, trees, forest};
      return {ranks, trees, std::make_shared<DealtForest>(ranks, trees, forest)};
    }

  balance_faces(*trees, start.refined);
  trees->set_starting_cells(std::move(start));
  const auto forest = std::make_shared<LeafList>(ranks, trees);
  sample(*forest);
  if (trees->are_roots_shared())
    trees->release_triangulation();
  return {ranks, trees, forest};
}

Grid plant_plain_simplices(const Communicator &ranks, StartingMesh &&mesh, Connectivity &&links,
                           Domain domain, const unsigned n_refinements)
{
  const auto trees = std::make_shared<Trees>(ranks, mesh, links, std::move(domain));
  mesh = {};
  links = Connectivity();
  trees->set_starting_cells({n_refinements});
  return {ranks, trees, std::make_shared<LeafList>(ranks, trees)};
}
} // namespace

Grid plant_trees(const Communicator &ranks, StartingMesh mesh, Connectivity links, Domain domain,
                 const Planting &planting)
try {
  if (shares_roots(domain, planting) && !mesh.roots && planting.surfaces.empty())
    return plant_plain_simplices(ranks, std::move(mesh), std::move(links), std::move(domain),
                                 planting.n_refinements);
  return in_dimension(domain.dim, [&]<int dim>() {
    return plant<dim>(ranks, std::move(mesh), std::move(links), std::move(domain), planting);
  });
} catch (const RunError &) {
  throw InputError(planting.place,
                   "cells that share a face differ by more than one level. Give the triangulation "
                   "its periodic pairs before you refine it.");
}
} // namespace wavefan
