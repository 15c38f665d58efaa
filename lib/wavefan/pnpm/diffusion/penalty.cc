#include <wavefan/pnpm/diffusion/penalty.h>

namespace wavefan::pnpm
{
double inverse_depth(const Geometry &cell, const unsigned face)
{
  const ReferenceCell &reference = cell.reference();
  double largest = 0;
  for (const Point &s : quadrature(reference.face_shape, cell.is_affine() ? 0 : 3).points)
    largest = max(largest, norm(cell.area_normal(face, s)) /
                               (abs(cell.jacobian(reference.on_face(face, s))) * reference.volume));
  if (!cell.is_revolved)
    return largest;

  // A face beyond the centroid weighs more in the ring, if less than its circumference says.
  return largest *
         sqrt(max(1., cell.circumference(cell.face_centre(face)) / cell.mean_circumference()));
}

double penalty_factor(const Shape shape, const unsigned N)
{
  const ReferenceCell &cell = reference_cell(shape);
  if (N == 0)
    return cell.is_simplex ? (cell.dim + 1.) / (2 * cell.dim) : 1;
  return cell.is_simplex || cell.dim == 1 ? 0.75 * N * (N + 1) + 0.5 : 0.8 * square(N + 1);
}

Pack step_at_unit_diffusivity(const Discretisation &cells, const CellBatch &batch)
{
  const Grid &grid = cells.grid;
  const Shape shape = batch.element->shape;
  const Degrees degrees = cells.options.degrees;
  double limit = diffusion_limit(shape, degrees);
  if (cells.options.has_subcells())
    limit = min(limit, diffusion_limit(shape, {0, 1}) /
                           square(subcells_per_edge(grid.domain().shapes, degrees)));

  return limit / Pack([&](const auto lane) {
           const CellIndex c = batch.cells[lane];
           double rate = 0;
           for (unsigned f = 0; f < grid[c].n_faces(); ++f) {
             const double own = inverse_depth(grid[c].geometry, f);
             double largest = own;
             grid.for_each_side(c, f, [&](const CellSide &side) {
               if (const CellSide other = grid.opposite(side); other.cell != no_cell)
                 largest = max(largest, inverse_depth(grid[other.cell].geometry, other.face) *
                                            penalty_factor(grid[other.cell].shape(), degrees.N) /
                                            penalty_factor(shape, degrees.N));
             });
             rate += own * largest;
           }
           return rate;
         });
}
} // namespace wavefan::pnpm
