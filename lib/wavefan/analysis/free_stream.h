#pragma once

#include <wavefan/problem/problem.h>

namespace wavefan
{
/// What turns pressures, forces and moments into coefficients.
struct FreeStream
{
  double density, speed, pressure;
  double length, area;
  Point drag_direction, lift_direction, centre;

  double dynamic_pressure() const { return 0.5 * density * square(speed); }

  /// A moment about it raises the nose.
  Point pitch_axis() const { return cross(lift_direction, drag_direction); }
};

/// The subsection Output/Reference.
class FreeStreamRequest
{
public:
  explicit FreeStreamRequest(const Parameters &reference);

  /// Collective. What the keys leave open is the mean over the far field at t = 0, or else over the
  /// boundaries with a given state. None if that leaves no moving fluid. Throws InputError on all
  /// ranks if some keys are then set in vain.
  std::optional<FreeStream> find(const Grid &grid, const Problem &problem) const;

private:
  Parameters section_;
  std::optional<double> density_, pressure_, area_;
  double length_;
  std::optional<Point> velocity_, lift_axis_;
  Point centre_;
};
} // namespace wavefan
