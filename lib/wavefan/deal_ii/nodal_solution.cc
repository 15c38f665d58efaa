#include <wavefan/deal_ii/nodal_solution.h>

#include <wavefan/base/point.h>
#include <wavefan/deal_ii/finite_elements.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_system.h>

namespace wavefan
{
namespace
{
/// The turn that lays a rectangle's reference axes along x, y and z, as its zones are.
template <int dim>
VertexOrder turn_to_axes(const CellIterator<dim> &cell)
{
  VertexOrder turn = no_turn;
  for (const unsigned v : cell->vertex_indices()) {
    unsigned corner = 0;
    for (unsigned d = 0; d < dim; ++d)
      corner |= cell->vertex(v)[d] > cell->center()[d] ? 1U << d : 0U;
    turn[corner] = v;
  }
  return turn;
}
} // namespace

template <int dim>
NodalSolution<dim>::NodalSolution(const ActiveCells<dim> &cells, const Grid &grid,
                                  const Equations &equations, Scheme &scheme)
    : cells_(cells), grid_(grid), equations_(equations)
{
  if (scheme.polynomials() == nullptr) {
    zones_per_edge_ = scheme.zones_per_edge();
    elements_.push_back(
        dealii::FESystem<dim>(*make_zone_element<dim>(zones_per_edge_), equations.n_variables()));
  } else
    for (const Shape shape : grid.domain().shapes) {
      const unsigned degree = scheme.polynomials()->degree();
      const auto element = make_finite_element<dim>(shape, degree);
      elements_.push_back(dealii::FESystem<dim>(*element, equations.n_variables()));
      const Quadrature &rule =
          quadrature(shape, degree_for_products(degree, grid.domain().is_revolved));
      to_rule_.emplace_back(element->n_dofs_per_cell(), rule.size(),
                            [&](const std::size_t i, const std::size_t q) {
                              return element->shape_value(i, to_deal_ii<dim>(rule.points[q]));
                            });
    }
  distribute_dofs();
}

template <int dim>
unsigned NodalSolution<dim>::number_of(const Shape shape) const
{
  return std::ranges::find(grid_.domain().shapes, shape) - grid_.domain().shapes.begin();
}

template <int dim>
void NodalSolution<dim>::distribute_dofs()
{
  dof_handler_.reinit(cells_.triangulation());
  if (elements_.size() > 1)
    for (const auto &cell : dof_handler_.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(number_of(shape_of<dim>(cell)));
  dof_handler_.distribute_dofs(elements_);

  std::vector<dealii::types::global_dof_index> ghosts, dofs;
  for (const auto &cell : dof_handler_.active_cell_iterators())
    if (cell->is_ghost()) {
      dofs.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      ghosts.insert(ghosts.end(), dofs.begin(), dofs.end());
    }
  std::ranges::sort(ghosts);
  dealii::IndexSet relevant(dof_handler_.n_dofs());
  relevant.add_indices(ghosts.begin(), ghosts.end());
  layout_ = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      dof_handler_.locally_owned_dofs(), relevant, communicator_of(cells_.triangulation()));
}

// The nodes are symmetric, so a turn only changes their order.
template <int dim>
const std::vector<unsigned> &NodalSolution<dim>::node_order(const CellIndex cell,
                                                            const VertexOrder &turn) const
{
  const Shape shape = grid_[cell].shape();
  std::vector<unsigned> &order = node_orders_[{shape, turn}];
  if (!order.empty())
    return order;
  const auto label = [](const Point &xi) {
    return std::array{std::lround(1e6 * xi[0] + 0.123), std::lround(1e6 * xi[1] + 0.123),
                      std::lround(1e6 * xi[2] + 0.123)};
  };
  const auto &nodes = elements_[number_of(shape)].base_element(0).get_unit_support_points();
  std::map<std::array<long, 3>, unsigned> turned;
  for (unsigned i = 0; i < nodes.size(); ++i)
    turned[label(ActiveCells<dim>::turned(shape, turn, nodes[i]))] = i;
  for (const dealii::Point<dim> &xi : nodes)
    order.push_back(turned.at(label(from_deal_ii(xi))));
  return order;
}

template <int dim>
std::vector<dealii::types::global_dof_index> NodalSolution<dim>::dofs_of(const CellIndex c) const
{
  const CellIterator<dim> place = cells_.cell_of(c);
  const typename dealii::DoFHandler<dim>::active_cell_iterator cell(
      &cells_.triangulation(), place->level(), place->index(), &dof_handler_);
  const dealii::FiniteElement<dim> &element = cell->get_fe();
  std::vector<dealii::types::global_dof_index> theirs(element.n_dofs_per_cell()), ours;
  cell->get_dof_indices(theirs);

  const std::vector<unsigned> &order =
      node_order(c, zones_per_edge_ > 0 ? turn_to_axes<dim>(place) : cells_.turn_of(place));
  ours.reserve(theirs.size());
  for (unsigned v = 0; v < equations_.n_variables(); ++v)
    for (const unsigned node : order)
      ours.push_back(theirs[element.component_to_system_index(v, node)]);
  return ours;
}

template <int dim>
void NodalSolution<dim>::sample(Scheme &scheme, const Polynomials::TakeSample &take) const
{
  if (Polynomials *polynomials = scheme.polynomials()) {
    const auto nodes = [this](const Shape shape) {
      std::vector<Point> points;
      std::ranges::transform(elements_[number_of(shape)].base_element(0).get_unit_support_points(),
                             std::back_inserter(points), from_deal_ii<dim>);
      return points;
    };
    return polynomials->sample(nodes, take);
  }
  const Scheme::Means means = scheme.means();
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    take(c, means(c));
}

template <int dim>
void NodalSolution<dim>::read(Scheme &scheme, Vector &solution) const
{
  if (solution.get_partitioner() != layout_)
    solution.reinit(layout_);
  sample(scheme, [&](const CellIndex cell, const ConstBatch states) {
    const auto dofs = dofs_of(cell);
    for (std::size_t i = 0; i < dofs.size(); ++i)
      solution.local_element(layout_->global_to_local(dofs[i])) =
          states(i / states.size, i % states.size);
  });
  solution.update_ghost_values();
}

template <int dim>
CellRecord NodalSolution<dim>::record_with(Scheme &scheme, const CellIndex cell,
                                           const ConstBatch shown, const ConstBatch states) const
{
  const auto are_alike = [&](const unsigned first, const unsigned n) {
    for (unsigned v = first; v < first + n; ++v)
      if (!std::ranges::equal(states[v], shown[v]))
        return false;
    return true;
  };
  const auto refusal = [&](const std::string &cause, const std::string &remedy) {
    return InputError("the solution", fmt::format("{} in the cell at {}. {}", cause,
                                                  describe(grid_.centroid(cell), dim), remedy));
  };
  const unsigned n = equations_.n_variables();
  if (CellRecord record; are_alike(0, n)) {
    scheme.save(cell, record);
    return record;
  }
  const auto unphysical = [&] {
    return refusal("it is not physical", fmt::format("Give the conserved variables of a state {}.",
                                                     equations_.variables().admissible));
  };
  // Beside a shock the polynomial that was shown may not be physical at its nodes either.
  if (!equations_.are_all_admissible(states) &&
      (zones_per_edge_ > 0 || equations_.are_all_admissible(shown)))
    throw unphysical();

  if (zones_per_edge_ == 0) {
    const Matrix<double> at_nodes(
        n, states.size, [&](const std::size_t v, const std::size_t i) { return states(v, i); });
    const Matrix<double> at_rule = at_nodes * to_rule_[number_of(grid_[cell].shape())];
    CellRecord record = scheme.record_with(cell, at_rule.view().batch());
    if (!equations_.are_all_admissible(as_batch(record)))
      throw unphysical();
    return record;
  }
  if (const std::optional<unsigned> B = equations_.variables().magnetic_field;
      B && !are_alike(*B, dim))
    throw refusal("the magnetic field is changed",
                  "Blocks keep it on their faces, so leave it as it is, or use Method = pnpm.");
  return scheme.record_with(cell, states);
}

template <int dim>
std::vector<CellRecord> NodalSolution<dim>::records_with(Scheme &scheme,
                                                         const Vector &solution) const
{
  if (grid_.ranks().any(solution.size() != dof_handler_.n_dofs() ||
                        solution.locally_owned_elements() != dof_handler_.locally_owned_dofs()))
    throw InputError("the solution", "this vector does not belong to the present dof_handler(). "
                                     "Begin with a copy of solution().");
  Vector shown;
  read(scheme, shown);
  std::vector<CellRecord> records(grid_.n_owned());
  grid_.ranks().together([&] {
    for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
      std::vector<double> old, values;
      for (const auto dof : dofs_of(c)) {
        old.push_back(std::as_const(shown)(dof));
        values.push_back(solution(dof));
      }
      const std::size_t n_nodes = values.size() / equations_.n_variables();
      records[c] = record_with(scheme, c, as_batch(old, n_nodes), as_batch(values, n_nodes));
    }
  });
  return records;
}

template class NodalSolution<1>;
template class NodalSolution<2>;
template class NodalSolution<3>;
} // namespace wavefan
