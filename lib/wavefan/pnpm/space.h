#pragma once

#include <wavefan/pnpm/cell_batch.h>

namespace wavefan::pnpm
{
/// How the cells of one shape store a solution, and how that relates to values at the element's
/// points.
///
/// A modal solution has the coefficients of a CellBasis, all variables of one mode together, so it
/// begins with its mean. Hypercubes with N = M > 0 are nodal: they store the values themselves.
class Space
{
public:
  Space(const Element &element, Degrees degrees, std::size_t n_variables);

  static bool is_nodal(Shape shape, Degrees degrees);
  static std::size_t n_coefficients(Shape shape, Degrees degrees);

  /// The numbers that a cell stores.
  std::size_t size() const { return n_stored_ * n_variables_; }

  /// The values of a reconstructed solution, of degree M: in `buffer`, or where they already are.
  const Pack *values(const CellBatch &batch, const Pack *reconstructed, Pack *buffer) const
  {
    return values_of(modes_.n_columns(), batch, reconstructed, buffer);
  }

  /// The same for the stored solution alone.
  const Pack *stored_values(const CellBatch &batch, const Pack *solution, Pack *buffer) const
  {
    return values_of(n_stored_, batch, solution, buffer);
  }

  /// The stored solution that is nearest to these values, which it overwrites.
  void project(const CellBatch &batch, Pack *values, Pack *solution) const;

  /// Adds the solution that has this residual, which it overwrites.
  void add_residual(const CellBatch &batch, Pack *residual, Pack *solution) const;

  void mean(const CellBatch &batch, const Pack *solution, Pack *mean) const;

  void scale(std::size_t variable, double factor, Pack *solution) const;
  void shift(std::size_t variable, const Pack &constant, Pack *solution) const;

  /// Replaces the solution by a constant in some lanes.
  void set_constant(const Mask<Pack> &lanes, const Pack *constant, Pack *solution) const;

private:
  const Pack *values_of(std::size_t n_modes, const CellBatch &batch, const Pack *solution,
                        Pack *buffer) const;

  /// Adds the reference means of the values against the modes of degree N.
  void add_moments(const CellBatch &batch, const Pack *values, Pack *solution) const;

  const Element *element_;
  std::size_t n_variables_;
  std::size_t n_points_;
  std::size_t n_stored_;
  bool is_nodal_;
  Matrix<double> modes_; ///< of the reference cell, at the points
  Matrix<double> moments_;
};
} // namespace wavefan::pnpm
