#pragma once

#include <wavefan/input/text.h>
#include <wavefan/mesh/trees.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/tria.h>

namespace wavefan
{
template <int dim>
Point from_deal_ii(const dealii::Point<dim> &x)
{
  return Point::generate([&](const unsigned d) { return d < dim ? x[d] : 0.; });
}

template <int dim>
dealii::Point<dim> to_deal_ii(const Point &x)
{
  dealii::Point<dim> result;
  for (unsigned d = 0; d < dim; ++d)
    result[d] = x[d];
  return result;
}

template <int dim>
using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;

template <int dim>
Shape shape_of(const CellIterator<dim> &cell)
{
  return cell->n_vertices() == 1U << dim ? hypercube(dim) : simplex(dim);
}

/// Through its vertices alone, in deal.II's order.
template <int dim>
Geometry straight_geometry(const CellIterator<dim> &cell)
{
  Geometry geometry{shape_of<dim>(cell), {}};
  for (const unsigned v : cell->vertex_indices())
    geometry.vertices[v] = from_deal_ii(cell->vertex(v));
  return geometry;
}

template <int dim>
bool has_only_quads_or_hexahedra(const dealii::Triangulation<dim> &triangulation)
{
  return dim > 1 && triangulation.all_reference_cells_are_hyper_cube();
}

/// A part's number in its file if it has one. A box has those of deal.II's generators.
inline dealii::types::boundary_id id_of_part(const std::vector<BoundaryNames> &parts,
                                             const std::uint32_t part)
{
  for (const std::string &name : parts[part])
    if (const std::optional<double> id = parse_number(name); id && *id >= 0 && *id < 4e9)
      return dealii::types::boundary_id(*id);
  return max(part, 1U) - 1;
}

/// deal.II's number for each vertex of a cell, which is also that of a cube's child there. It wants
/// simplices the right way round, and the edges of cubes to agree in direction. Our order stays
/// that of the file, since checkpoints rely on it.
using VertexOrder = std::array<std::uint8_t, max_vertices>;
inline constexpr VertexOrder no_turn{0, 1, 2, 3, 4, 5, 6, 7};

/// deal.II's number for a face of ours.
template <int dim>
unsigned face_number(const CellIterator<dim> &cell, const VertexOrder &turn, const unsigned face)
{
  const std::vector<unsigned> &corners = reference_cell(shape_of<dim>(cell)).faces[face];
  const auto has_corners = [&](const unsigned f) {
    return std::ranges::all_of(corners, [&](const unsigned corner) {
      unsigned v = 0;
      while (v < corners.size() &&
             cell->face(f)->vertex_index(v) != cell->vertex_index(turn[corner]))
        ++v;
      return v < corners.size();
    });
  };
  unsigned f = 0;
  while (!has_corners(f))
    ++f;
  return f;
}

/// The cells of a triangulation that are the roots of the trees: the coarse ones of quads and
/// hexahedra, the active ones of lines, and else those of the finest level that covers the mesh.
template <int dim>
class RootCells final : public Roots
{
public:
  /// The pointer need not own. There is a turn for each root, or none at all.
  RootCells(std::shared_ptr<dealii::Triangulation<dim>> triangulation, const bool holds_leaves,
            std::vector<VertexOrder> turns = {})
      : triangulation_(std::move(triangulation)), holds_leaves_(holds_leaves),
        turns_(std::move(turns))
  {
    const int level = holds_leaves ? 0 : triangulation_->begin_active()->level();
    for (const auto &cell : triangulation_->cell_iterators())
      if (dim == 1 ? cell->is_active() : cell->level() == level)
        places_.emplace_back(cell->level(), cell->index());
  }

  dealii::Triangulation<dim> &triangulation() const { return *triangulation_; }

  /// Whether the triangulation has all levels of a run's mesh, and not the roots alone.
  bool holds_leaves() const { return holds_leaves_; }

  std::uint32_t size() const { return places_.size(); }

  CellIterator<dim> cell(const std::uint32_t root) const
  {
    return {triangulation_.get(), places_[root].first, places_[root].second};
  }

  const VertexOrder &turn(const std::uint32_t root) const
  {
    return turns_.empty() ? no_turn : turns_[root];
  }

  std::array<Point, max_vertices> vertices(const std::uint32_t root) const override
  {
    const CellIterator<dim> own = cell(root);
    std::array<Point, max_vertices> result{};
    for (const unsigned v : own->vertex_indices())
      result[v] = from_deal_ii(own->vertex(turn(root)[v]));
    return result;
  }

  /// If it holds the leaves.
  CellKey key_of(const CellIterator<dim> &cell) const
  {
    if (cell->level() == 0)
      return {std::uint32_t(cell->index())};
    const CellKey parent = key_of(cell->parent());
    unsigned number = 0;
    while (cell->parent()->child_index(turn(parent.tree)[number]) != cell->index())
      ++number;
    return parent.child(number);
  }

  /// The same the other way. The triangulation must have that cell on this rank.
  CellIterator<dim> cell_of(const CellKey &key) const
  {
    return key.depth() == 0 ? cell(key.tree)
                            : cell_of(key.parent())->child(turn(key.tree)[key.number()]);
  }

  /// Of a triangulation that a program has handed over; else none.
  std::optional<StartingCells> handed_over;

private:
  std::shared_ptr<dealii::Triangulation<dim>> triangulation_;
  bool holds_leaves_;
  std::vector<std::pair<int, int>> places_; ///< levels and indices
  std::vector<VertexOrder> turns_;
};

/// Calls work.template operator()<dim>().
template <typename Work>
auto in_dimension(const unsigned dim, const Work &work)
{
  return dim == 1   ? work.template operator()<1>()
         : dim == 2 ? work.template operator()<2>()
                    : work.template operator()<3>();
}
} // namespace wavefan
