#pragma once

#include <wavefan/pnpm/discretisation.h>
#include <wavefan/pnpm/neighbour_halo.h>
#include <wavefan/scheme/terms.h>

namespace wavefan::pnpm
{
/// What the reconstruction of a batch knows of a strong shock as far as its stencils reach. That is
/// counted in layers of face neighbours, so that it is the same beside a wall as elsewhere.
struct NearbyShock
{
  Pack linear = 0.;         ///< see blend_central_weno()
  Pack characteristic = 0.; ///< the share of WENO that is in characteristic variables
  Vector3<Pack> normal = Vector3<Pack>::zero(); ///< along the pressure's gradient
};

/// How far each finite-volume cell lies inside a strong shock, from 0 to 1; see ShockSensor.
class ShockCells
{
public:
  /// Collective. All must outlive it.
  ShockCells(const Discretisation &cells, const Terms &terms);

  /// Collective. For the batches that start in a beat.
  void update(const CellTable &means, const Beat &beat, std::span<const CellBatch> batches);

  /// The share of the positive flux that the cells ask for.
  Pack positive_share(const LaneIndices &cells) const { return of(positive_, cells); }

  NearbyShock nearby(const CellBatch &batch) const;

  /// The largest ratio of pressures among each cell and its face neighbours, where they compress.
  Pack own_ratio(const LaneIndices &cells) const { return of(ratios_.front(), cells); }

private:
  static Pack of(const std::vector<double> &values, const LaneIndices &cells)
  {
    return Pack([&](const auto lane) { return values[cells[lane]]; });
  }

  /// Collective. Sets each cell's value to find(batch), and fills the halo.
  template <typename Find>
  void fill(const Beat &beat, std::span<const CellBatch> batches, std::vector<double> &values,
            const Find &find);

  /// A cell's density, velocity and total pressure.
  using Flow = std::span<const double>;
  static constexpr std::size_t pressure = 4, n_kept = 5;

  Pack pressure_in(const LaneIndices &cells) const;

  /// Of term(own flow, flow beyond, normal), weighted by the sides' areas.
  template <typename Term>
  Vector3<Pack> mean_over_sides(const CellBatch &batch, const Term &term) const;

  /// 1 unless the flow expands, and 0 if it does so at 5% of the speed of sound.
  Pack compression(const CellBatch &batch) const;

  const Grid &grid_;

  const Equations &equations_;
  bool blends_;
  NeighbourHalo halo_;

  CellTable flows_;
  std::vector<double> positive_;
  std::vector<std::vector<double>>
      ratios_; ///< the largest ratio of pressures within 0, 1, 2, ... layers
};
} // namespace wavefan::pnpm
