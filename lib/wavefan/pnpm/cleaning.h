#pragma once

#include <wavefan/pnpm/cell_kernel.h>
#include <wavefan/problem/ladder.h>

#include <map>

namespace wavefan::pnpm
{
/// The speed and the damping of the waves that carry errors in div B away.
class Cleaning
{
public:
  /// The cleaning waves may use a part of the margin that the default CFL number leaves.
  static constexpr double slack = 1.05;

  /// Collective.
  Cleaning(const Grid &grid, const std::vector<CellBatch> &batches,
           std::map<Shape, CellKernel> &kernels, Options options);

  /// The fastest wave that every cell can carry in a stable step. It replaces the slower of a
  /// cell's signal speeds, and the faster ones still count: their excess takes a part of the step.
  double speed(const Ladder &ladder) const
  {
    const double rate = 1 / ladder.step_of_waves();
    return share_ * step_at_unit_speed_ * min(rate, slack * rate - 1 / ladder.step_of_anisotropy());
  }

  /// The least of all cells.
  double step_at_unit_speed() const { return step_at_unit_speed_; }

  /// The factor by which psi falls in a time dt.
  double decay(const Ladder &ladder, double dt) const;

private:
  double step_at_unit_speed_;
  double share_ = 1; ///< of that step, which sub-cells can take
  double extent_;
};
} // namespace wavefan::pnpm
