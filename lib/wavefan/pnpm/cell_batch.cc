#include <wavefan/pnpm/cell_batch.h>

#include <wavefan/pnpm/cell_basis.h>
#include <wavefan/pnpm/curved_metrics.h>
#include <wavefan/pnpm/space.h>

namespace wavefan::pnpm
{
namespace
{
void find_neighbours(const Grid &grid, CellBatch &batch, Arena &arena)
{
  std::vector<LaneIndices> neighbours;
  Packs is_split;
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    std::size_t n = 0;
    grid.for_each_side(batch.cells[lane], [&](const CellSide &side) {
      if (n == neighbours.size())
        neighbours.push_back(batch.cells);
      if (const CellIndex other = grid.opposite(side).cell; other != no_cell)
        neighbours[n++][lane] = other;
      if (side.is_part()) {
        is_split.resize(batch.element->reference.n_faces(), 0.);
        is_split[side.face][lane] = 1;
      }
    });
  }
  batch.neighbours = arena.keep(neighbours);
  batch.is_split = arena.keep(is_split);
}

void measure_faces(const Basis<Pack>::Cells &cells, CellBatch &batch, Arena &arena)
{
  const ReferenceCell &reference = batch.element->reference;
  const Point middle = reference_cell(reference.face_shape).centre();
  Matrix<Pack> normals(reference.n_faces(), 3);
  Packs areas(reference.n_faces());
  for (unsigned f = 0; f < areas.size(); ++f) {
    const Vector3<Pack> n = point_from_lanes<Pack>(
        [&](const std::size_t lane) { return cells[lane]->area_normal(f, middle); });
    areas[f] = norm(n);
    for (unsigned k = 0; k < 3; ++k)
      normals(f, k) = n[k] / areas[f];
  }
  batch.face_normals = arena.keep(normals);
  batch.face_areas = arena.keep(areas);
}

/// The metric at one point of each cell.
struct Metrics
{
  Metrics(const Basis<Pack>::Cells &cells, const Point &xi)
  {
    std::array<Metric, n_lanes> lanes;
    std::ranges::transform(cells, lanes.begin(),
                           [&](const Geometry *cell) { return cell->metric(xi); });
    determinant = from_lanes<Pack>([&](const std::size_t lane) { return lanes[lane].determinant; });
    for (unsigned d = 0; d < cells[0]->reference().dim; ++d) {
      gradients[d] =
          point_from_lanes<Pack>([&](const std::size_t lane) { return lanes[lane].gradients[d]; });
      inverse_width += norm(gradients[d]);
    }
  }

  Pack determinant;
  Pack inverse_width = 0.;
  std::array<Vector3<Pack>, 3> gradients;
};

void measure_inside(const Basis<Pack>::Cells &cells, const unsigned M, CellBatch &batch,
                    Arena &arena)
{
  const Quadrature &rule = batch.element->rule;
  const ReferenceCell &reference = batch.element->reference;
  const Metrics central(cells, reference.centre());
  Matrix<Pack> gradients(std::size_t(3) * reference.dim, batch.is_affine ? 1 : rule.size());
  Packs jacobians;
  Pack mean = 0.;
  for (std::size_t q = 0; q < gradients.n_columns(); ++q) {
    const Metrics metrics = batch.is_affine ? central : Metrics(cells, rule.points[q]);
    for (std::size_t row = 0; row < gradients.n_rows(); ++row)
      gradients(row, q) = metrics.gradients[row / 3][row % 3];
    if (batch.is_affine)
      continue;
    batch.taper = min(batch.taper, central.inverse_width / metrics.inverse_width);
    jacobians.push_back(metrics.determinant);
    mean += rule.weights[q] * metrics.determinant;
  }
  for (Pack &jacobian : jacobians)
    jacobian /= mean;

  for (std::size_t lane = 0; lane < n_lanes && M > 0; ++lane) {
    if (!cells[lane]->is_curved())
      continue;
    const double over_jacobian = reference.volume * batch.inverse_volume[lane];
    for (unsigned d = 0; d < reference.dim; ++d) {
      const std::vector<Point> cofactors = projected_cofactors(*cells[lane], d, 2 * M);
      for (std::size_t q = 0; q < cofactors.size(); ++q)
        for (unsigned k = 0; k < 3; ++k)
          gradients(3 * d + k, q)[lane] = cofactors[q][k] * over_jacobian / jacobians[q][lane];
    }
  }
  batch.gradients = arena.keep(gradients);
  batch.jacobians = arena.keep(jacobians);
}

void tabulate_modes(const Basis<Pack>::Cells &cells, const Degrees degrees, CellBatch &batch,
                    Arena &arena)
{
  const Quadrature &rule = batch.element->rule;
  Basis<Pack>::Points points;
  points.reserve(rule.size());
  for (const Point &xi : rule.points)
    points.push_back(
        point_from_lanes<Pack>([&](const std::size_t lane) { return cells[lane]->position(xi); }));
  const Matrix<Pack> modes = Basis<Pack>(cells, degrees.M).values(points);
  batch.modes = arena.keep(modes);
  batch.moments =
      arena.keep(means_against(modes, n_modes(batch.element->reference.dim, degrees.N), rule));
}

CellBatch make_batch(const Grid &grid, const std::vector<CellIndex> &members,
                     const Element &element, const Degrees degrees, Arena &arena)
{
  CellBatch batch{};
  batch.element = &element;
  batch.cells = fill_lanes(members);
  batch.n_cells = members.size();
  batch.is_affine = grid[members.front()].geometry.is_affine();
  batch.inverse_volume =
      1. / from_lanes<Pack>([&](const std::size_t lane) { return grid.volume(batch.cells[lane]); });
  batch.taper = 1.;

  const Basis<Pack>::Cells cells = geometries_of(grid, batch.cells);
  find_neighbours(grid, batch, arena);
  measure_faces(cells, batch, arena);
  measure_inside(cells, degrees.M, batch, arena);
  if (!batch.is_affine && !Space::is_nodal(element.shape, degrees))
    tabulate_modes(cells, degrees, batch, arena);
  return batch;
}
} // namespace

std::vector<CellBatch> make_cell_batches(const Grid &grid,
                                         const std::vector<std::unique_ptr<Element>> &elements,
                                         const Degrees degrees, Arena &arena)
{
  std::vector<CellBatch> batches;
  for (const std::unique_ptr<Element> &element : elements) {
    std::array<std::vector<CellIndex>, 2> affine_or_not;
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      if (grid[c].shape() == element->shape)
        affine_or_not[grid[c].geometry.is_affine() ? 0 : 1].push_back(c);
    for (const std::vector<CellIndex> &alike : affine_or_not)
      for (const std::vector<CellIndex> &members : in_groups_of_lanes(alike))
        batches.push_back(make_batch(grid, members, *element, degrees, arena));
  }
  return batches;
}

std::array<const Geometry *, n_lanes> geometries_of(const Grid &grid, const LaneIndices &cells)
{
  std::array<const Geometry *, n_lanes> geometries{};
  std::ranges::transform(cells, geometries.begin(),
                         [&](const CellIndex cell) { return &grid[cell].geometry; });
  return geometries;
}

Packs events_in(const Grid &grid, const CellBatch &batch, const double time)
{
  const Quadrature &rule = batch.element->rule;
  Packs events(std::size_t(4) * rule.size(), time);
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    for (unsigned q = 0; q < rule.size(); ++q) {
      const Point x = grid[batch.cells[lane]].geometry.position(rule.points[q]);
      for (unsigned k = 0; k < 3; ++k)
        events[k * rule.size() + q][lane] = x[k];
    }
  return events;
}
} // namespace wavefan::pnpm
