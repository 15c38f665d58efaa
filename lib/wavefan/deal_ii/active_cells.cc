#include <wavefan/deal_ii/active_cells.h>

#include <wavefan/base/errors.h>
#include <wavefan/deal_ii/finite_elements.h>
#include <wavefan/mesh/delivery.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/tria_description.h>

namespace wavefan
{
namespace
{
/// MappingQ or MappingFE, with the support points of each active cell on our map of it.
template <int dim, typename Base>
class MappingOfCells final : public Base
{
public:
  using Points = std::vector<dealii::Point<dim>>;
  using Map = std::function<Points(const CellIterator<dim> &cell)>;

  MappingOfCells(const Base &base, Map map) : Base(base), map_(std::move(map)) {}

  std::unique_ptr<dealii::Mapping<dim>> clone() const override
  {
    return std::make_unique<MappingOfCells>(*this, map_);
  }

private:
  auto compute_mapping_support_points(const CellIterator<dim> &cell) const
      -> decltype(this->Base::compute_mapping_support_points(cell)) override
  {
    if (!cell->is_active() || cell->is_artificial())
      return Base::compute_mapping_support_points(cell);
    const Points points = map_(cell);
    return {points.begin(), points.end()};
  }

  Map map_;
};

template <int dim>
std::vector<dealii::Point<dim>> support_points_of_mapping_q(const unsigned degree)
{
  const dealii::QGaussLobatto<dim> lattice(degree + 1);
  std::vector<dealii::Point<dim>> points;
  for (const unsigned i : dealii::FETools::hierarchic_to_lexicographic_numbering<dim>(degree))
    points.push_back(lattice.point(i));
  return points;
}
} // namespace

template <int dim>
ActiveCells<dim>::ActiveCells(const Grid &grid, MPI_Comm communicator)
    : grid_(grid), roots_(static_cast<const RootCells<dim> &>(grid.trees().roots()))
{
  if (!roots_.holds_leaves()) {
    using Shared = dealii::parallel::shared::Triangulation<dim>;
    leaves_ = std::make_unique<Shared>(communicator, Shared::none, /*allow_artificial_cells=*/false,
                                       Shared::partition_custom_signal);
    leaves_->signals.create.connect([this] { label_leaves(); });
  }
  update();
  make_mappings();
}

template <int dim>
void ActiveCells<dim>::update()
{
  if (!leaves_)
    return;
  gather_leaves();
  leaves_->clear();
  triangulate_leaves();
}

template <int dim>
void ActiveCells<dim>::gather_leaves()
{
  const Communicator &ranks = grid_.ranks();
  std::vector<double> list;
  for (const CellKey &key : grid_.leaves())
    append_parcel(key, std::array{double(ranks.rank())}, list);
  list = ranks.gather_rows(list, 1);
  ranks.broadcast(list);

  all_.clear();
  Leaves keys;
  const std::vector<Parcel> parcels = parcels_in(list).value();
  for (const auto &[key, owner] : parcels)
    all_.push_back({keys.emplace_back(key), unsigned(owner.front()), no_turn});
  grid_.trees().patches().fetch(ranks, keys);
}

template <int dim>
void ActiveCells<dim>::triangulate_leaves()
{
  // As parts of their roots, cells agree on a vertex to the last bit.
  std::map<std::array<double, 3>, unsigned> numbers;
  std::vector<dealii::Point<dim>> vertices;
  std::vector<dealii::CellData<dim>> cells;
  for (auto &[key, owner, turn] : all_) {
    const Geometry in_root = grid_.trees().geometry_in_root(key);
    const Geometry cell = grid_.trees().geometry(key);
    const ReferenceCell &reference = cell.reference();
    if (cell.jacobian(reference.centre()) < 0)
      std::swap(turn[0], turn[1]);
    cells.emplace_back(reference.n_vertices()).material_id = roots_.cell(key.tree)->material_id();
    for (unsigned v = 0; v < reference.n_vertices(); ++v) {
      const auto [entry, is_new] = numbers.emplace(in_root.vertices[v].entries, vertices.size());
      if (is_new)
        vertices.push_back(to_deal_ii<dim>(cell.position(reference.vertices[v])));
      cells.back().vertices[turn[v]] = entry->second;
    }
  }
  leaves_->create_triangulation(vertices, cells, {});
}

template <int dim>
void ActiveCells<dim>::label_leaves()
{
  for (const auto &cell : leaves_->cell_iterators()) {
    const auto &[key, owner, turn] = all_[cell->index()];
    cell->set_subdomain_id(owner);
    for (unsigned f = 0; f < cell->n_faces(); ++f) {
      const auto face = cell->face(face_number<dim>(cell, turn, f));
      if (!face->at_boundary())
        continue;
      const Link link = grid_.trees().across(key, f).second;
      face->set_boundary_id(
          link.at_boundary() ? id_of_part(grid_.domain().boundaries, link.boundary) : hanging_face);
    }
  }
}

template <int dim>
void ActiveCells<dim>::make_mappings()
{
  const unsigned order = grid_.domain().order;
  for (const Shape shape : grid_.domain().shapes) {
    const auto add = [&]<typename Base>(const Base &base,
                                        const std::vector<dealii::Point<dim>> &nodes) {
      mappings_.push_back(MappingOfCells<dim, Base>(base, [=, this](const CellIterator<dim> &cell) {
        const Geometry geometry = grid_.trees().geometry(key_of(cell));
        std::vector<dealii::Point<dim>> points;
        points.reserve(nodes.size());
        for (const dealii::Point<dim> &xi : nodes)
          points.push_back(to_deal_ii<dim>(geometry.position(turned(shape, turn_of(cell), xi))));
        return points;
      }));
    };
    if (reference_cell(shape).is_simplex) {
      const auto element = make_finite_element<dim>(shape, order);
      add(dealii::MappingFE<dim>(*element), element->get_unit_support_points());
    } else
      add(dealii::MappingQ<dim>(order), support_points_of_mapping_q<dim>(order));
  }
}

template <int dim>
CellIterator<dim> ActiveCells<dim>::cell_of(const CellIndex owned) const
{
  return leaves_ ? CellIterator<dim>(leaves_.get(), 0, int(grid_[owned].global))
                 : roots_.cell_of(grid_[owned].key);
}

template <int dim>
CellKey ActiveCells<dim>::key_of(const CellIterator<dim> &cell) const
{
  if (&cell->get_triangulation() != &triangulation())
    throw InputError("the mapping", "it is used on a cell of another triangulation. Use it with "
                                    "that of Simulation::triangulation().");
  return leaves_ ? all_[cell->index()].key : roots_.key_of(cell);
}

template <int dim>
const VertexOrder &ActiveCells<dim>::turn_of(const CellIterator<dim> &cell) const
{
  if (leaves_)
    return all_[cell->index()].turn;
  return cell->level() == 0 ? roots_.turn(cell->index()) : turn_of(cell->parent());
}

template <int dim>
Point ActiveCells<dim>::turned(const Shape shape, const VertexOrder &turn,
                               const dealii::Point<dim> &xi)
{
  const ReferenceCell &reference = reference_cell(shape);
  Point own = Point::zero();
  for (unsigned v = 0; v < reference.n_vertices(); ++v)
    own += reference.vertex_function(turn[v], from_deal_ii(xi)) * reference.vertices[v];
  return own;
}

template class ActiveCells<1>;
template class ActiveCells<2>;
template class ActiveCells<3>;
} // namespace wavefan
