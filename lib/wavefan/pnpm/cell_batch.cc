#include <wavefan/pnpm/cell_batch.h>

#include <wavefan/pnpm/cell_basis.h>

namespace wavefan::pnpm
{
namespace
{
double narrowest_share(const Geometry &cell, const Quadrature &rule)
{
  const auto inverse_width = [&](const Point &xi) {
    const auto [a, b, c] = cell.metric(xi).gradients;
    const unsigned dim = cell.reference().dim;
    return norm(a) + norm(b) + (dim == 3 ? norm(c) : 0);
  };
  double share = 1;
  for (const Point &xi : rule.points)
    share = min(share, inverse_width(cell.reference().centre()) / inverse_width(xi));
  return share;
}

CellBatch make_batch(const Grid &grid, const std::vector<CellIndex> &members,
                     const Element &element, const Degrees degrees, Arena &arena)
{
  const Quadrature &rule = element.rule;
  const LaneIndices cells = fill_lanes(members);
  const bool is_affine = grid[members.front()].geometry.is_affine();

  std::vector<LaneIndices> neighbours(element.reference.n_faces(), cells);
  Pack inverse_volume = 0.;
  Matrix<Pack> face_normals(element.reference.n_faces(), 3);
  Packs face_areas(element.reference.n_faces());
  Pack taper = 1.;
  Matrix<Pack> gradients(std::size_t(3) * grid.dim(), is_affine ? 1 : rule.size());
  Packs jacobians(is_affine ? 0 : rule.size());
  Matrix<Pack> modes(jacobians.size(), degrees.N < degrees.M ? n_modes(grid.dim(), degrees.M) : 0);
  Matrix<Pack> moments(degrees.N < degrees.M ? n_modes(grid.dim(), degrees.N) : 0,
                       jacobians.size());

  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const Geometry &cell = grid[cells[lane]].geometry;
    inverse_volume[lane] = 1 / grid.volume(cells[lane]);

    for (unsigned f = 0; f < face_areas.size(); ++f) {
      const Point n = cell.area_normal(f, reference_cell(element.reference.face_shape).centre());
      if (const CellIndex other = grid.neighbour(cells[lane], f); other != no_cell)
        neighbours[f][lane] = other;
      face_areas[f][lane] = norm(n);
      for (unsigned k = 0; k < 3; ++k)
        face_normals(f, k)[lane] = n[k] / norm(n);
    }

    for (std::size_t q = 0; q < gradients.n_columns(); ++q) {
      const Metric metric = cell.metric(is_affine ? element.reference.centre() : rule.points[q]);
      for (std::size_t row = 0; row < gradients.n_rows(); ++row)
        gradients(row, q)[lane] = metric.gradients[row / 3][row % 3];
    }

    if (is_affine)
      continue;
    taper[lane] = narrowest_share(cell, rule);
    const Quadrature in_cell = mapped(rule, cell);
    for (unsigned q = 0; q < rule.size(); ++q)
      jacobians[q][lane] = in_cell.weights[q] / rule.weights[q];
    if (degrees.N < degrees.M) {
      const Matrix<double> values = CellBasis(cell, degrees.M).values(in_cell.points);
      set_lane(modes, lane, values);
      set_lane(moments, lane, means_against(values, moments.n_rows(), rule));
    }
  }
  return {&element,
          cells,
          members.size(),
          is_affine,
          arena.keep(neighbours),
          inverse_volume,
          arena.keep(face_normals),
          arena.keep(face_areas),
          taper,
          arena.keep(gradients),
          arena.keep(jacobians),
          arena.keep(modes),
          arena.keep(moments)};
}
} // namespace

std::vector<CellBatch> make_cell_batches(const Grid &grid,
                                         const std::vector<std::unique_ptr<Element>> &elements,
                                         const Degrees degrees, Arena &arena)
{
  std::vector<CellBatch> batches;
  for (const std::unique_ptr<Element> &element : elements)
    for (const bool affine : {true, false}) {
      std::vector<CellIndex> alike;
      for (CellIndex c = 0; c < grid.n_owned(); ++c)
        if (grid[c].shape() == element->shape && grid[c].geometry.is_affine() == affine)
          alike.push_back(c);
      for (const std::vector<CellIndex> &members : in_groups_of_lanes(alike))
        batches.push_back(make_batch(grid, members, *element, degrees, arena));
    }
  return batches;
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
