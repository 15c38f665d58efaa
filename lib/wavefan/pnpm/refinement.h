#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/pnpm/space.h>
#include <wavefan/problem/saved_state.h>

namespace wavefan::pnpm
{
/// L2 projections between the polynomial of a cell and those of its children, for one shape. The
/// results are a mean, and then the coefficients of a Space.
class Refinement
{
public:
  /// Both must outlive it.
  Refinement(const Element &element, const Equations &equations, Degrees degrees);

  /// From the reconstruction at the element's points. It is drawn towards the mean until all
  /// children are physical (Zhang & Shu 2010).
  std::vector<Record> split(const Geometry &parent, const double *mean,
                            std::span<const double> values) const;

  /// `solutions` has the coefficients of each child. None if the mean is not physical.
  std::optional<Record> merge(const Geometry &parent, const std::vector<const double *> &solutions,
                              const double *first_mean) const;

  Record constant(std::span<const double> mean) const;

private:
  /// What a Space needs to know of one cell.
  struct Measures
  {
    std::vector<double> weights; ///< of the points in the mean
    Matrix<double> modes;        ///< at the points; none if the space is nodal
  };

  Measures measure(const Geometry &cell) const;

  /// The reference cell's, or else those that it puts into `own`.
  const Measures &measures_of(const Geometry &cell, Measures &own) const;

  // Only the departures from one state are projected, so that a constant is kept to the last bit.
  // They have a row for each variable.
  Record project(const Measures &cell, const double *state, const Matrix<double> &departures) const;
  Matrix<double> departures_of(const Measures &cell, const double *state,
                               const double *solution) const;

  Matrix<double> balanced(const Geometry &parent, Matrix<double> departures) const;

  bool is_physical(const double *state, Matrix<double> departures) const;

  const Element &element_;
  const Equations &equations_;
  Degrees degrees_;
  std::size_t n_variables_, n_points_, n_stored_;
  bool is_nodal_;
  Measures reference_;

  /// For each child. From the right, they take a row of values to its points, and back.
  std::vector<Matrix<double>> to_child_, from_child_;
};
} // namespace wavefan::pnpm
