#include <wavefan/mesh/deal_ii/sampling.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/mesh/deal_ii/manifolds.h>
#include <wavefan/mesh/geometry/family.h>

namespace wavefan
{
/// A patch, as a part of a cell of the triangulation.
template <int dim>
struct PatchPlace
{
  PatchPlace(const RootCells<dim> &roots, const CellKey &key)
      : key(key), n_halvings(roots.holds_leaves() ? 0 : key.depth()),
        cell(n_halvings > 0 ? roots.cell(key.tree) : roots.cell_of(key)),
        is_flat(wavefan::is_flat<dim>(cell))
  {}

  Geometry part() const
  {
    Geometry part = reference_geometry(shape_of<dim>(cell));
    for (unsigned depth = 1; depth <= n_halvings; ++depth)
      part = Family::of(part.shape).child_of(part, key.number_at(depth));
    return part;
  }

  CellKey key;
  unsigned n_halvings;
  CellIterator<dim> cell;
  bool is_flat;
};

namespace
{
/// Those of which this rank has the first leaf.
template <int dim>
std::vector<PatchPlace<dim>> own_places(const Trees &trees, const Leaves &leaves)
{
  std::vector<PatchPlace<dim>> places;
  for (const CellKey &leaf : leaves)
    if (const CellKey key = leaf.ancestor_at(trees.base_depth()); key.first() == leaf.first())
      places.emplace_back(static_cast<const RootCells<dim> &>(trees.roots()), key);
  return places;
}

double round_off_in(const Geometry &cell)
{
  return 2e-14 * (norm(cell.vertices[0]) + cell.diameter());
}

/// Runs work that calls manifolds, which may throw anything.
void with_manifolds(const Communicator &ranks, const std::string &place,
                    const std::function<void()> &work)
{
  ranks.together([&] {
    try {
      work();
    } catch (const dealii::ExceptionBase &error) {
      throw InputError(place, fmt::format("a manifold cannot place a point ({}). Check that it "
                                          "holds the cells that have its id.",
                                          error.get_exc_name()));
    }
  });
}

/// Collective. The least that follows the manifolds to round-off, so that no refinement can show
/// the difference. The cost of a cell in 3D grows with the cube of the order, so there it stays
/// near the scheme's.
template <int dim>
unsigned choose_order(const Communicator &ranks, const std::vector<PatchPlace<dim>> &places,
                      const Planting &planting)
{
  const unsigned M = max(planting.accuracy.degree, 1U);
  const unsigned highest = dim < 3 ? max_displacement_order : min(M + 3, 6U);
  std::array found{2., 0., 0.}; // the order; the misses of the highest and of the scheme's own
  with_manifolds(ranks, planting.place, [&] {
    std::optional<CellIterator<dim>> last;
    for (const auto &[key, n_halvings, cell, is_flat] : places) {
      if (is_flat || std::exchange(last, cell) == cell)
        continue;
      if (is_too_small_for_its_sphere<dim>(cell))
        throw InputError(planting.place,
                         "deal.II's SphericalManifold cannot bend edges below 2e-10, "
                         "and this mesh has some. Use a smaller unit of length.");
      const double round_off = round_off_in(straight_geometry<dim>(cell));
      double miss = 0;
      while ((miss = miss_of_edges<dim>(cell, n_halvings, unsigned(found[0]))) > round_off &&
             found[0] < highest)
        ++found[0];
      if (miss > 1e4 * round_off) {
        found[1] = max(found[1], miss);
        found[2] = max(found[2], miss_of_edges<dim>(cell, n_halvings, M));
      }
    }
  });
  ranks.max(found);

  if (found[1] > std::ldexp(found[2], -int((M + 1) * planting.accuracy.n_levels)))
    planting.parameters.note_warning(
        fmt::format("{}: the starting cells follow the curved surface only to {:.2g}, which the "
                    "finest cells will show. Refine the starting mesh, and use fewer Levels.",
                    planting.place, found[1]));
  return unsigned(found[0]);
}

void refuse_tangled(const Geometry &cell, const std::string &place)
{
  const double in_middle = cell.jacobian(cell.reference().centre());
  for (const Point &xi : quadrature(cell.shape, cell.is_curved() ? 7 : 3).points)
    if (!(cell.jacobian(xi) * in_middle > 0) || (in_middle < 0 && !cell.reference().is_simplex))
      throw InputError(
          place, fmt::format(
                     fmt::runtime(cell.is_curved()
                                      ? "the cell at {} is tangled, or too thin for the curve of "
                                        "its side. Use more cells along the curve, or thicker ones."
                                      : "the cell at {} is tangled. Give its vertices in deal.II's "
                                        "order, with x running fastest."),
                     describe(cell.position(xi), cell.reference().dim)));
}

bool have_same_vertices(const Geometry &a, const Geometry &b)
{
  return std::ranges::equal(
      a.vertices, b.vertices,
      [limit = round_off_in(a)](const Point &x, const Point &y) { return norm(x - y) <= limit; });
}
} // namespace

template <int dim>
void sample_patches(const Communicator &ranks, Trees &trees, const Leaves &leaves,
                    const Planting &planting)
{
  const auto &roots = static_cast<const RootCells<dim> &>(trees.roots());
  const std::vector<PatchPlace<dim>> places = own_places<dim>(trees, leaves);
  const unsigned order = choose_order(ranks, places, planting);

  std::map<CellKey, Patches::Patch> own;
  bool is_curved = false;
  std::array<double, 6> extremes; // of -x and of x
  extremes.fill(-std::numeric_limits<double>::infinity());
  with_manifolds(ranks, planting.place, [&] {
    for (const PatchPlace<dim> &place : places) {
      const Geometry part = place.part();
      const unsigned own_order = place.is_flat ? 1 : order;
      const std::vector<Point> positions =
          sample_manifolds<dim>(place.cell, roots.turn(place.key.tree), part, own_order);
      Patches::Patch patch = fit_patch(part.shape, own_order, positions);
      const Geometry cell = geometry_of(patch, part.shape, own_order);
      refuse_tangled(cell, planting.place);
      is_curved = is_curved || cell.is_curved();
      if (cell.is_curved() || !have_same_vertices(cell, trees.geometry_in_root(place.key)))
        own[place.key] = std::move(patch);
      for (const Point &x : positions)
        for (unsigned i = 0; i < extremes.size(); ++i)
          extremes[i] = max(extremes[i], i < 3 ? -x[i] : x[i - 3]);
    }
  });
  ranks.max(extremes);
  const unsigned highest = ranks.any(is_curved) ? order : 1;

  Patches patches(ranks, trees.base_depth(), order, std::move(own));
  if (patches.exist())
    trees.set_patches(
        std::move(patches), highest, min(highest, dim < 3 ? 3U : 2U),
        {-Point{extremes[0], extremes[1], extremes[2]}, {extremes[3], extremes[4], extremes[5]}});
  trees.fetch(ranks, leaves);
}

template void sample_patches<1>(const Communicator &, Trees &, const Leaves &, const Planting &);
template void sample_patches<2>(const Communicator &, Trees &, const Leaves &, const Planting &);
template void sample_patches<3>(const Communicator &, Trees &, const Leaves &, const Planting &);
} // namespace wavefan
