#include <wavefan/pnpm/faces/scalar_stocks.h>

#include <wavefan/physics/extended/scalars.h>

namespace wavefan::pnpm
{
ScalarStocks::ScalarStocks(const Discretisation &cells, const Equations &equations)
    : cells_(cells), equations_(equations), halo_(cells.grid),
      stocks_(cells.grid.n_known(), 4 + equations.variables().scalars.size()),
      left_(stocks_.length()), right_(left_)
{}

void ScalarStocks::update(const CellTable &means, const TimeStep &step)
{
  const Variables &variables = equations_.variables();
  const PackBuffer U(equations_.conserved()), W(equations_.primitive());
  for (const CellBatch &batch : cells_.starting_in(step)) {
    means.gather(batch.cells, U.all());
    equations_.recover(U, W);
    const auto v =
        Vector3<Pack>::generate([&](const std::size_t k) { return W(*variables.velocity + k, 0); });
    Pack area = 0., outflow = 0.;
    for (std::size_t f = 0; f < batch.areas.size(); ++f) {
      const auto n = Vector3<Pack>::generate(
          [&](const std::size_t k) { return batch.face_normals(3 * f + k, 0); });
      area += batch.areas[f];
      outflow += batch.areas[f] * max(dot(v, n), Pack(0.));
    }

    const Pack dt_over_volume = step.dt_in(batch) * batch.inverse_volume;
    const Allowance allowance(U(variables.density, 0), dt_over_volume * outflow,
                              1. / (dt_over_volume * area + 1e-100));
    std::ranges::copy(join(allowance.of_flow * v, allowance.at_rest).entries, left_.begin());
    for (std::size_t k = 0; k < variables.scalars.size(); ++k)
      left_[4 + k] = W(variables.scalars[k].variable, 0);
    stocks_.scatter(batch.cells, left_);
  }
  halo_.update(step, stocks_.data(), stocks_.length());
}

void ScalarStocks::limit(const LaneIndices &left, const LaneIndices *right,
                         const ConstPackBatch normals, const PackBatch fluxes)
{
  const Variables &variables = equations_.variables();
  stocks_.gather(left, left_);
  stocks_.gather(right != nullptr ? *right : left, right_);
  for (std::size_t q = 0; q < fluxes.size; ++q) {
    const auto along_normal = [&](const Packs &stock) {
      return stock[0] * normals(0, q) + stock[1] * normals(1, q) + stock[2] * normals(2, q);
    };
    const Pack m = fluxes(variables.density, q);
    const Pack a_L = max(along_normal(left_), Pack(0.)) + left_[3];
    const Pack a_R = max(-along_normal(right_), Pack(0.)) + right_[3];
    const Mask<Pack> applies = right != nullptr ? Mask<Pack>(true) : m > 0.;
    for (std::size_t k = 0; k < variables.scalars.size(); ++k) {
      Pack &F = fluxes(variables.scalars[k].variable, q);
      where(applies, F) =
          bounded_flux(variables.scalars[k], F, m, {a_L, left_[4 + k]}, {a_R, right_[4 + k]});
    }
  }
}
} // namespace wavefan::pnpm
