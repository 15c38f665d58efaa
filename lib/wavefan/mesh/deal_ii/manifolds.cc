#include <wavefan/mesh/deal_ii/manifolds.h>

#include <deal.II/base/table.h>
#include <deal.II/grid/manifold_lib.h>

#include <numbers>

namespace wavefan
{
namespace
{
/// A number for each vertex of a cell.
using Weights = std::array<double, max_vertices>;

/// An edge, a face or the inside of a cell, with a manifold that is not flat.
template <int dim>
struct Entity
{
  bool has(const unsigned vertex) const { return (mask >> vertex & 1U) != 0; }

  /// The manifold's points, from its first vertex, for weights that vanish at the cell's others.
  std::vector<Point> points(const std::vector<Weights> &weights) const
  {
    dealii::Table<2, double> table(weights.size(), numbers.size());
    for (std::size_t i = 0; i < weights.size(); ++i)
      for (std::size_t k = 0; k < numbers.size(); ++k)
        table(i, k) = weights[i][numbers[k]];
    std::vector<dealii::Point<dim>> found(weights.size());
    manifold->get_new_points(dealii::make_array_view(vertices), table,
                             dealii::make_array_view(found));
    std::vector<Point> result(found.size());
    std::ranges::transform(found, result.begin(), [&](const dealii::Point<dim> &x) {
      return from_deal_ii(x) - from_deal_ii(vertices.front());
    });
    return result;
  }

  const dealii::Manifold<dim> *manifold;
  unsigned mask = 0;

  // In the entity's own order, so that all its cells ask alike.
  std::vector<unsigned> numbers = {};
  std::vector<dealii::Point<dim>> vertices = {};
};

template <int dim>
std::vector<Entity<dim>> curved_entities(const CellIterator<dim> &cell, const VertexOrder &turn)
{
  std::vector<Entity<dim>> entities;
  const auto look_at = [&](const auto &object) {
    if (object->manifold_id() == dealii::numbers::flat_manifold_id ||
        typeid(object->get_manifold()) == typeid(dealii::FlatManifold<dim>))
      return;
    Entity<dim> &entity = entities.emplace_back(Entity<dim>{&object->get_manifold()});
    for (const unsigned k : object->vertex_indices())
      for (const unsigned v : cell->vertex_indices())
        if (cell->vertex_index(turn[v]) == object->vertex_index(k)) {
          entity.mask |= 1U << v;
          entity.numbers.push_back(v);
          entity.vertices.push_back(object->vertex(k));
        }
  };
  if constexpr (dim > 1) {
    for (const unsigned l : cell->line_indices())
      look_at(cell->line(l));
    for (unsigned f = 0; f < cell->n_faces() && dim == 3; ++f)
      look_at(cell->face(f));
    look_at(cell);
  }
  return entities;
}

Weights vertex_functions(const ReferenceCell &reference, const Point &xi)
{
  Weights weights{};
  for (unsigned v = 0; v < reference.n_vertices(); ++v)
    weights[v] = reference.vertex_function(v, xi);
  return weights;
}

/// Gordon & Hall (1973): along each of the entity's axes its linear interpolant is taken away, and
/// along the others it fades linearly.
template <int dim>
void add_in_cube(const Entity<dim> &entity, const std::vector<Point> &nodes, const unsigned order,
                 std::vector<Point> &positions)
{
  // The nodes are a lattice. The manifold is asked on that of the entity, with both ends added.
  const unsigned n = order + 1, n_with_ends = n + 2;
  const Point &corner = reference_cell(hypercube(dim)).vertices[entity.numbers.front()];
  std::vector<unsigned> axes;
  for (unsigned d = 0; d < dim; ++d)
    if (entity.has(entity.numbers.front() ^ 1U << d))
      axes.push_back(d);
  const std::array node_stride{1U, n, n * n};
  const std::array stride{1U, n_with_ends, square(n_with_ends), square(n_with_ends) * n_with_ends};

  std::vector<Point> lattice(stride[axes.size()], corner);
  std::vector<Weights> weights;
  for (unsigned i = 0; i < lattice.size(); ++i) {
    for (unsigned a = 0; a < axes.size(); ++a) {
      const unsigned k = i / stride[a] % n_with_ends;
      lattice[i][axes[a]] = k < n ? nodes[k * node_stride[axes[a]]][axes[a]] : k - n;
    }
    weights.push_back(vertex_functions(reference_cell(hypercube(dim)), lattice[i]));
  }
  std::vector<Point> bubble = entity.points(weights);
  for (unsigned a = 0; a < axes.size(); ++a)
    for (unsigned i = 0; i < bubble.size(); ++i)
      if (const unsigned k = i / stride[a] % n_with_ends; k < n) {
        const double s = lattice[i][axes[a]];
        bubble[i] -=
            (1 - s) * bubble[i + (n - k) * stride[a]] + s * bubble[i + (n + 1 - k) * stride[a]];
      }

  for (unsigned node = 0; node < nodes.size(); ++node) {
    unsigned i = 0;
    for (unsigned a = 0; a < axes.size(); ++a)
      i += node / node_stride[axes[a]] % n * stride[a];
    double share = 1;
    for (unsigned d = 0; d < dim; ++d)
      share *= std::ranges::count(axes, d) > 0 ? 1 : 1 - abs(nodes[node][d] - corner[d]);
    positions[node] += share * bubble[i];
  }
}

/// The blending of Szabo & Babuska (1991), which is smooth in the whole simplex. It calls
/// take(factor, weights) for each point of the manifold that the vertices `mask` need.
template <typename Take>
void blend_in_simplex(const unsigned mask, const Weights &lambda, double factor, const Take &take)
{
  double rest = 0;
  for (unsigned v = 0; v < max_vertices; ++v)
    rest += (mask >> v & 1U) == 0 ? lambda[v] : 0;
  Weights mu{};
  for (unsigned v = 0; v < max_vertices; ++v)
    if ((mask >> v & 1U) != 0) {
      if (lambda[v] < 1e-15)
        return;
      mu[v] = lambda[v] + rest / std::popcount(mask);
      factor *= lambda[v] / mu[v];
    }
  take(factor, mu);
  for (unsigned side = (mask - 1) & mask; side > 0; side = (side - 1) & mask)
    blend_in_simplex(side, mu, -factor, take);
}

template <int dim>
void add_in_simplex(const Entity<dim> &entity, const std::vector<Point> &nodes,
                    std::vector<Point> &positions)
{
  std::map<Weights, std::vector<std::pair<std::size_t, double>>> uses;
  for (std::size_t node = 0; node < nodes.size(); ++node)
    blend_in_simplex(
        entity.mask, vertex_functions(reference_cell(simplex(dim)), nodes[node]), 1,
        [&](const double factor, const Weights &mu) { uses[mu].emplace_back(node, factor); });
  std::vector<Weights> weights;
  weights.reserve(uses.size());
  for (const auto &use : uses)
    weights.push_back(use.first);
  const std::vector<Point> points = weights.empty() ? std::vector<Point>() : entity.points(weights);
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const auto &[node, factor] : uses[weights[i]])
      positions[node] += factor * points[i];
}

/// Interpolates in the even ones of some Chebyshev extrema, and compares at the odd ones.
double miss_between(const std::vector<double> &s, const std::vector<Point> &x)
{
  double miss = 0;
  for (std::size_t odd = 1; odd < s.size(); odd += 2) {
    Point sum = Point::zero();
    double total = 0;
    for (std::size_t j = 0; j < s.size(); j += 2) {
      const double w =
          (j % 4 == 0 ? 1. : -1.) * (j == 0 || j + 1 == s.size() ? 0.5 : 1) / (s[odd] - s[j]);
      sum += w * (x[j] - x[odd]);
      total += w;
    }
    miss = max(miss, norm(sum / total));
  }
  return miss;
}
} // namespace

template <int dim>
bool is_flat(const CellIterator<dim> &cell)
{
  return curved_entities<dim>(cell, no_turn).empty();
}

template <int dim>
bool is_too_small_for_its_sphere(const CellIterator<dim> &cell)
{
  return std::ranges::any_of(curved_entities<dim>(cell, no_turn), [](const Entity<dim> &entity) {
    return dynamic_cast<const dealii::SphericalManifold<dim> *>(entity.manifold) != nullptr &&
           entity.vertices[0].distance(entity.vertices[1]) < 2e-10;
  });
}

template <int dim>
std::vector<Point> sample_manifolds(const CellIterator<dim> &cell, const VertexOrder &turn,
                                    const Geometry &part, const unsigned order)
{
  Geometry straight{part.shape, {}};
  for (const unsigned v : cell->vertex_indices())
    straight.vertices[v] = from_deal_ii(cell->vertex(turn[v]));
  std::vector<Point> nodes = patch_nodes(part.shape, order);
  std::vector<Point> positions;
  for (Point &xi : nodes) {
    xi = part.position(xi);
    positions.push_back(straight.position(xi));
  }
  for (const Entity<dim> &entity : curved_entities<dim>(cell, turn))
    if (part.reference().is_simplex)
      add_in_simplex(entity, nodes, positions);
    else
      add_in_cube(entity, nodes, order, positions);
  return positions;
}

template <int dim>
double miss_of_edges(const CellIterator<dim> &cell, const unsigned n_halvings, const unsigned order)
{
  // The first, a middle and the last piece stand for all.
  const double length = std::ldexp(1., -int(n_halvings));
  const std::set<double> starts{0, n_halvings > 0 ? 0.5 : 0, 1 - length};
  double miss = 0;
  for (const Entity<dim> &entity : curved_entities<dim>(cell, no_turn))
    for (const double start : entity.numbers.size() == 2 ? starts : std::set<double>()) {
      std::vector<double> s;
      std::vector<Weights> weights(2 * order + 1);
      for (unsigned j = 0; j < weights.size(); ++j) {
        s.push_back(square(std::sin(0.25 * std::numbers::pi * j / order)));
        weights[j][entity.numbers[1]] = start + length * s[j];
        weights[j][entity.numbers[0]] = 1 - (start + length * s[j]);
      }
      miss = max(miss, miss_between(s, entity.points(weights)));
    }
  return miss;
}

#define INSTANTIATE(dim)                                                                           \
  template bool is_too_small_for_its_sphere<dim>(const CellIterator<dim> &);                       \
  template bool is_flat<dim>(const CellIterator<dim> &);                                           \
  template std::vector<Point> sample_manifolds<dim>(                                               \
      const CellIterator<dim> &, const VertexOrder &, const Geometry &, unsigned);                 \
  template double miss_of_edges<dim>(const CellIterator<dim> &, unsigned, unsigned);
INSTANTIATE(1)
INSTANTIATE(2)
INSTANTIATE(3)
#undef INSTANTIATE
} // namespace wavefan
