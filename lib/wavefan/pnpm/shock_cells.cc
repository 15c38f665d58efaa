#include <wavefan/pnpm/shock_cells.h>

#include <wavefan/problem/shock_cure.h>

namespace wavefan::pnpm
{
ShockCells::ShockCells(const Grid &grid, const std::vector<CellBatch> &batches,
                       const Equations &equations, Exchange halo)
    : batches_(batches), equations_(equations), halo_(std::move(halo)), pressures_(grid.n_known()),
      shares_(grid.n_known())
{}

void ShockCells::update(const Records &means)
{
  Packs W(equations_.n_variables());
  for (const CellBatch &batch : batches_) {
    means.gather(batch.cells, W.size(), W.data());
    equations_.recover(as_batch(W.data(), 1), as_batch(W.data(), 1));
    const Pack p = total_pressure(equations_.variables(), [&](const unsigned v) { return W[v]; });
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      pressures_[batch.cells[lane]] = p[lane];
  }
  halo_.update(pressures_.data());

  const auto pressure_of = [&](const LaneIndices &cells) {
    return Pack([&](const auto lane) { return pressures_[cells[lane]]; });
  };
  for (const CellBatch &batch : batches_) {
    ShockSensor sensor(pressure_of(batch.cells));
    for (const LaneIndices &neighbours : batch.neighbours)
      sensor.add(pressure_of(neighbours));
    const Pack share = sensor.share();
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      shares_[batch.cells[lane]] = share[lane];
  }
  halo_.update(shares_.data());
}
} // namespace wavefan::pnpm
