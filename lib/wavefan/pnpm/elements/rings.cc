#include <wavefan/pnpm/elements/rings.h>

#include <wavefan/pnpm/elements/cell_batch.h>
#include <wavefan/pnpm/elements/curved_metrics.h>

namespace wavefan::pnpm
{
namespace
{
// It is the measure of the cross-section over that of the ring, each as the scheme integrates it.
// So the pressure inside a cell balances that on its faces, and a gas at rest stays so.
Packs inverse_radii(const Basis<Pack>::Cells &cells, const CellBatch &batch, const unsigned M)
{
  const Quadrature &rule = batch.element->rule;
  Packs values(rule.size());
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const Geometry &cell = *cells[lane];
    const std::vector<double> curved = cell.is_curved()
                                           ? projected_jacobians(cell, degree_for_products(M, true))
                                           : std::vector<double>();
    for (std::size_t q = 0; q < values.size(); ++q)
      values[q][lane] = cell.is_curved() ? curved[q] : abs(cell.jacobian(rule.points[q]));
  }
  for (std::size_t q = 0; q < values.size(); ++q)
    values[q] *= 2 * std::numbers::pi * batch.element->reference.volume * batch.inverse_volume /
                 batch.jacobians[q];
  return values;
}

Matrix<Pack> modes_on_axis(const Basis<Pack>::Cells &cells, const Quadrature &rule,
                           const unsigned M)
{
  Basis<Pack>::Points feet;
  for (const Point &xi : rule.points)
    feet.push_back(
        {from_lanes<Pack>([&](const std::size_t lane) { return cells[lane]->position(xi)[0]; }), 0.,
         0.});
  return Basis<Pack>(cells, M).values(feet);
}

Matrix<Pack> quotient_near_axis(const Basis<Pack>::Cells &cells, const CellBatch &batch,
                                const std::span<const Pack> over_r, const Degrees degrees)
{
  using Index = const std::size_t;
  const Quadrature &rule = batch.element->rule;
  const MatrixView<Pack> modes = batch.modes;
  const std::size_t n = rule.size(), n_stored = n_modes(2, degrees.N);
  const auto moments = [&](Index n_rows) {
    return Matrix<Pack>(n_rows, n, [&](Index k, Index q) {
      return rule.weights[q] * batch.jacobians[q] * modes(q, k);
    });
  };

  const Matrix<Pack> on_axis = modes_on_axis(cells, rule, degrees.M);
  const Matrix<Pack> rest =
      Matrix<Pack>(n, n_stored, modes) * moments(n_stored) *
      Matrix<Pack>(n, modes.n_columns, [&](Index q, Index k) { return on_axis(q, k) * over_r[q]; });
  return Matrix<Pack>(n, modes.n_columns,
                      [&](Index q, Index k) {
                        return (modes(q, k) - on_axis(q, k)) * over_r[q] + rest(q, k);
                      }) *
         moments(modes.n_columns);
}
} // namespace

bool is_near_axis(const Geometry &cell)
{
  if (!cell.is_revolved)
    return false;
  const auto [lower, upper] = bounds_of(cell);
  return 3 * lower[1] < 0.999 * upper[1];
}

Rings measure_rings(const Basis<Pack>::Cells &cells, const CellBatch &batch, const Degrees degrees,
                    Arena &arena)
{

  Rings rings{arena.keep(inverse_radii(cells, batch, degrees.M)), {0., 1.}, {}};
  for (unsigned d = 0; d < 2 && batch.is_affine; ++d)
    rings.radial[d] = from_lanes<Pack>([&](const std::size_t lane) {
      return cells[lane]->vertices[d + 1][1] - cells[lane]->vertices[0][1];
    });
  if (batch.modes.n_rows > 0 && is_near_axis(*cells[0]))
    rings.quotient = arena.keep(quotient_near_axis(cells, batch, rings.over_radius, degrees));
  return rings;
}
} // namespace wavefan::pnpm
