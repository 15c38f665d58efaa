#pragma once

#include <wavefan/problem/ladder.h>

namespace wavefan
{
/// A solution on a Grid and the method that advances it: all that the time loop and the output
/// know of either.
class Scheme
{
public:
  /// The points of the reference cell at which to sample.
  using SamplePoints = std::function<std::vector<Point>(Shape)>;
  using TakeSample = std::function<void(CellIndex cell, ConstBatch states)>;

  virtual ~Scheme() = default;

  /// The polynomial degree of the solution in a cell.
  virtual unsigned degree() const = 0;
  virtual std::size_t n_unknowns(Shape shape) const = 0;

  /// Collective. Takes a step of dt, or a shorter one if it must, and returns its length.
  /// If the solution breaks down, it keeps the old one and throws RunError on all ranks.
  virtual double advance(double time, double dt) = 0;

  virtual std::span<const double> cell_mean(CellIndex cell) const = 0;

  /// Collective. The mean of div B in each owned cell, from the normal field on its faces.
  virtual std::vector<double> field_divergence(double time) = 0;

  /// Knows the stable step, the minima, and where the scheme has fallen back.
  virtual const Ladder &ladder() const = 0;

  /// Collective. Calls take() with the conserved states of each owned cell, in no fixed order.
  virtual void sample(const SamplePoints &points, const TakeSample &take) = 0;
};
} // namespace wavefan
