#pragma once

#include <wavefan/pnpm/cell_steps.h>
#include <wavefan/pnpm/spatial_operator.h>

namespace wavefan::pnpm
{
/// A solution of one degree on the way to a steady state, and its residual.
class Stage
{
public:
  using TakeValues = std::function<void(const CellBatch &, ConstPackBatch)>;

  /// Collective. The grid, the terms and the fits must outlive it.
  Stage(const Grid &grid, Terms &terms, Options options, const FitTable &fits);

  /// Collective. Projects the polynomials of another degree.
  void start_from(const Discretisation &other, const CellTable &coefficients);

  /// A vector of each owned cell's mean.
  Buffer means() const;

  /// After the coefficients of `u` have changed.
  void update_means();

  /// Collective. Fits the steps, the speed of cleaning and the limiter to `u`.
  void assess(double time);

  /// Collective. Sets `rates` to du_h/dt.
  void find_rates(double time);

  Discretisation cells;
  State u;
  SpatialOperator spatial;
  CellTable rates;
  std::vector<double> steps; ///< the explicit one of each owned cell
  double cleaning_speed = 0;

private:
  Terms &terms_;
  CellSteps limits_;
  BatchState batch_;
};

/// The u_h in one batch that is nearest to that of another space in the same cells.
class Projection
{
public:
  /// Both must outlive it.
  Projection(const Discretisation &from, const Discretisation &to);

  /// `result` has moved to its batch.
  void operator()(const CellTable &coefficients, BatchState &result);

private:
  const Discretisation &from_;
  bool is_alike_;
  std::map<Shape, Matrix<double>> interpolations_;
  BatchState given_;
  PackBuffer values_;
};
} // namespace wavefan::pnpm
