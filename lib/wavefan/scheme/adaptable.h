#pragma once

#include <wavefan/mesh/balance.h>
#include <wavefan/scheme/saved_state.h>
#include <wavefan/scheme/statistics.h>
#include <wavefan/scheme/variable_scales.h>

#include <functional>
#include <optional>

namespace wavefan
{
/// What a cell shows of shocks, contacts and other things that its size cannot resolve.
struct Feature
{
  /// The most that the means round a zone depart from a linear function, by VariableScales.
  double roughness = 0;

  Bounds place{};   ///< of the rough zones
  double speed = 0; ///< of the fastest signal
};

/// What sets the step of a cell.
struct Pace
{
  double step;   ///< that it allows at CFL = 1, for all causes
  double speed;  ///< of its waves
  double length; ///< that they may cover in a step

  /// If its waves were at least so fast.
  double step_at(const double other_speed) const
  {
    return other_speed > speed ? 1 / (1 / step + (other_speed - speed) / length) : step;
  }
};

/// What a scheme does for a change of its mesh. A new scheme then goes on from the records, as it
/// would from a checkpoint.
class Adaptable
{
public:
  /// See Vicinity.
  virtual Adjacency vicinity() const = 0;

  /// Collective. Calibrates the scales. A zone is rough if it is above the threshold.
  virtual std::vector<Feature> features(VariableScales &scales, double threshold) = 0;

  /// Of each owned cell.
  virtual std::vector<Pace> paces() const = 0;

  /// The work of a step in a cell; 10 is usual.
  virtual unsigned cost(CellIndex cell) const = 0;

  /// The parent of the cells from this one on. None if that would not be physical.
  virtual std::optional<CellRecord> merge(CellIndex first) = 0;

  /// Collective, after features(). Calls take() for each cell that splits. The children are
  /// physical, and have its totals, but for the repairs that it returns.
  using TakeChildren = std::function<void(CellIndex cell, std::vector<CellRecord> children)>;
  virtual Statistics split(const std::vector<Change> &changes, const TakeChildren &take) = 0;

  /// Collective. Those that the changes leave as they are, if any. This scheme is of no use after.
  virtual std::unique_ptr<ReusableTables> hand_on(const std::vector<Change> &changes) = 0;

protected:
  ~Adaptable() = default;
};
} // namespace wavefan
