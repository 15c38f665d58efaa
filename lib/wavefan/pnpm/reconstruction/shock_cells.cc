#include <wavefan/pnpm/reconstruction/shock_cells.h>

#include <wavefan/pnpm/elements/cell_basis.h>

#include <numeric>

namespace wavefan::pnpm
{
ShockCells::ShockCells(const Discretisation &cells, const Terms &terms)
    : grid_(cells.grid), equations_(terms.equations), blends_(terms.solvers.blends_at_shocks),
      halo_(grid_),

      flows_(grid_.n_known(), n_kept), positive_(grid_.n_known()),
      ratios_(1 + (cells.options.degrees.M > 0 ? max(3U, cells.options.degrees.M + 1) : 0),
              positive_)
{}

template <typename Find>
void ShockCells::fill(const Beat &beat, const std::span<const CellBatch> batches,
                      std::vector<double> &values, const Find &find)
{
  for (const CellBatch &batch : batches) {
    const Pack found = find(batch);
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      values[batch.cells[lane]] = found[lane];
  }
  halo_.update(beat, values.data());
}

void ShockCells::update(const CellTable &means, const Beat &beat,
                        const std::span<const CellBatch> batches)
{
  const PackBuffer U(equations_.conserved()), W(equations_.primitive());
  const Variables &variables = equations_.variables();
  const PackBuffer flow(n_kept);
  for (const CellBatch &batch : batches) {
    means.gather(batch.cells, U.all());
    equations_.recover(U, W);
    std::ranges::copy(W.slice(0, pressure).all(), flow.data);
    flow(pressure, 0) = total_pressure(variables, [&](const unsigned v) { return W(v, 0); });
    flows_.scatter(batch.cells, flow.all());
  }
  halo_.update(beat, flows_.data(), n_kept);

  fill(beat, batches, ratios_.front(), [&](const CellBatch &batch) {
    ShockSensor sensor(pressure_in(batch.cells));
    for (const LaneIndices &neighbours : batch.neighbours)
      sensor.add(pressure_in(neighbours));
    const Pack ratio = sensor.ratio();
    const Mask<Pack> is_steep = ratio > ShockSensor::weak;
    return any_of(is_steep) ? select(is_steep, 1. + (ratio - 1.) * compression(batch), ratio)
                            : ratio;
  });

  for (std::size_t layer = 1; layer < ratios_.size(); ++layer)
    fill(beat, batches, ratios_[layer], [&closer = ratios_[layer - 1]](const CellBatch &batch) {
      Pack largest = of(closer, batch.cells);
      for (const LaneIndices &neighbours : batch.neighbours)
        largest = max(largest, of(closer, neighbours));
      return largest;
    });
  if (!blends_)
    return;

  // A line has no carbuncle. A violent shock sheds entropy each time it enters a cell, and behind
  // it nothing else damps that.
  fill(beat, batches, positive_, [this](const CellBatch &batch) {
    const Pack inside = grid_.dim() > 1
                            ? ShockSensor::share(own_ratio(batch.cells), ShockSensor::strong)
                            : Pack(0.);
    return max(inside, ShockSensor::share(of(ratios_.back(), batch.cells), ShockSensor::violent));
  });
}

Pack ShockCells::pressure_in(const LaneIndices &cells) const
{
  return Pack([&](const auto lane) { return flows_[cells[lane]][pressure]; });
}

template <typename Term>
Vector3<Pack> ShockCells::mean_over_sides(const CellBatch &batch, const Term &term) const
{
  std::array<Point, n_lanes> sums{};
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    grid_.for_each_side(batch.cells[lane], [&](const CellSide &side) {
      const CellIndex other = grid_.opposite(side).cell;
      if (other == no_cell)
        return;
      const double share = side.is_part() ? std::ldexp(2., -int(grid_.dim())) : 1;
      const Point n = Point::generate([&](const std::size_t k) {
        return batch.face_normals(std::size_t(3) * side.face + k, 0)[lane];
      });
      sums[lane] += share * batch.cfl.areas[side.face][lane] *
                    term(flows_[batch.cells[lane]], flows_[other], n);
    });
  return point_from_lanes<Pack>([&](const std::size_t lane) { return sums[lane]; }) /
         std::reduce(batch.cfl.areas.begin(), batch.cfl.areas.end(), Pack(0.));
}

// A steep expansion, as round a corner, has the pressures of a shock. Taken for one, it would shed
// a thicker layer of false entropy.
Pack ShockCells::compression(const CellBatch &batch) const
{
  const Pack expansion =
      mean_over_sides(batch, [](const Flow own, const Flow other, const Point &n) {
        const Point jump{other[1] - own[1], other[2] - own[2], other[3] - own[3]};
        return Point{dot(jump, n) * sqrt(own[0] / own[pressure]), 0., 0.};
      })[0];
  return clip(1. - 20. * expansion, Pack(0.), Pack(1.));
}

NearbyShock ShockCells::nearby(const CellBatch &batch) const
{
  const Pack ratio = of(ratios_.back(), batch.cells);
  const double onset = grid_.dim() > 1 ? ShockSensor::strong : ShockSensor::violent;
  const Pack linear = blends_ ? ShockSensor::share(ratio, onset) : Pack(0.);
  const Pack characteristic = (1. - linear) * ShockSensor::share(ratio, ShockSensor::weak);
  if (equations_.n_wave_parts() == 0 || !any_of(characteristic > 0.))
    return {linear};
  if (grid_.dim() == 1)
    return {linear, characteristic, unit_vector<Pack>(0)};

  // Where the pressure is level to 0.1%, noise must not choose the direction.
  const Vector3<Pack> rise =
      mean_over_sides(batch, [](const Flow own, const Flow other, const Point &n) {
        return (other[pressure] / own[pressure] - 1) * n;
      });
  const Pack steepness = 4000. * norm(rise);
  return {linear, characteristic * clip(steepness - 1., Pack(0.), Pack(1.)),
          select(steepness > 1., rise / norm(rise), unit_vector<Pack>(0))};
}
} // namespace wavefan::pnpm
