#include <wavefan/pnpm/shock_cells.h>

#include <wavefan/problem/shock_cure.h>

namespace wavefan::pnpm
{
ShockCells::ShockCells(const Grid &grid, const std::vector<CellBatch> &batches,
                       const Equations &equations, Exchange halo, const unsigned M)
    : batches_(batches), equations_(equations), halo_(std::move(halo)),
      n_layers_(M > 0 ? max(3U, M + 1) : 0), pressures_(grid.n_known()), shares_(pressures_),
      nearby_(pressures_), closer_(pressures_)
{}

template <typename Find>
void ShockCells::fill(std::vector<double> &values, const Find &find)
{
  for (const CellBatch &batch : batches_) {
    const Pack found = find(batch);
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      values[batch.cells[lane]] = found[lane];
  }
  halo_.update(values.data());
}

void ShockCells::update(const Records &means)
{
  Packs W(equations_.n_variables());
  fill(pressures_, [&](const CellBatch &batch) {
    means.gather(batch.cells, W.size(), W.data());
    equations_.recover(as_batch(W.data(), 1), as_batch(W.data(), 1));
    return total_pressure(equations_.variables(), [&](const unsigned v) { return W[v]; });
  });

  fill(shares_, [&](const CellBatch &batch) {
    ShockSensor sensor(of(pressures_, batch.cells));
    for (const LaneIndices &neighbours : batch.neighbours)
      sensor.add(of(pressures_, neighbours));
    return sensor.share();
  });

  nearby_ = shares_;
  for (unsigned layer = 0; layer < n_layers_; ++layer) {
    std::swap(closer_, nearby_);
    fill(nearby_, [&](const CellBatch &batch) {
      Pack largest = of(closer_, batch.cells);
      for (const LaneIndices &neighbours : batch.neighbours)
        largest = max(largest, of(closer_, neighbours));
      return largest;
    });
  }
}
} // namespace wavefan::pnpm
