#pragma once

#include <wavefan/scheme/statistics.h>

#include <span>

namespace wavefan
{
/// R(u) = 0 for a scheme's spatial residual R, as Newton's method sees it. They hold an iterate u.
/// All functions that are not const are collective.
///
/// Vectors have a block of unknowns for each owned cell, and no units: a change of u is a share of
/// each variable's size, and R is the change in a cell's own explicit step.
class SteadyEquations
{
public:
  using Values = std::span<double>;
  using ConstValues = std::span<const double>;

  virtual ~SteadyEquations() = default;

  /// It may grow with move() and raise_degree().
  virtual std::size_t block_size() const = 0;

  /// Whether those are the cell's means alone.
  virtual bool has_means_alone() const = 0;

  /// An owned cell's volume over its step, which turns its R back into fluxes.
  virtual double weight(std::size_t cell) const = 0;

  /// R(u + factor change), which may be no number. An empty change is none.
  virtual void residual(double factor, ConstValues change, Values R) = 0;

  /// The same for a like scheme in which a cell depends on its face neighbours alone.
  virtual void compact_residual(double factor, ConstValues change, Values R) = 0;

  /// The measure of Time/Residual.
  virtual double distance_from_steady(ConstValues R) = 0;

  /// The most that any variable departs from its mean over the mesh, as a root mean square.
  virtual double variation() = 0;

  /// Then some changes can be slower than waves by any factor.
  virtual bool has_diffusion() const = 0;

  /// Shortens a change in the cells that it would take too far. Returns the least share it keeps.
  virtual double keep_physical(Values change) = 0;

  /// Takes out of a change what would alter the totals that the equations conserve.
  virtual void keep_totals(Values change) = 0;

  /// Adds a change to u, and fits the units to the result.
  virtual void move(double factor, ConstValues change) = 0;

  /// The last resort against a stall: halves the slopes and higher modes that the limiter leaves in
  /// the cells that a change moves most. Returns how many cells it has ever done that to.
  virtual std::size_t calm(ConstValues change) = 0;

  /// They begin at a lower degree than the scheme's, unless its solution is nearly steady.
  virtual bool is_final() const = 0;
  virtual void raise_degree() = 0;

  /// Makes u the scheme's solution at some time. Returns what its fluxes take out in dt.
  virtual Outflow publish(double time, double dt) = 0;

  /// Gives the scheme back the solution that they began with.
  virtual void publish_start(double time) = 0;
};
} // namespace wavefan
