#pragma once

#include <wavefan/pnpm/elements/cell_batch.h>

namespace wavefan::pnpm
{
/// How the cells of one shape store a polynomial, and find its values at the element's points.
///
/// Modal coefficients are those of a CellBasis, all variables of one mode together. So they begin
/// with the mean, and those of u_h are the first of w_h's. Hypercubes with N = M > 0 are nodal:
/// their coefficients are the values themselves.
class Space
{
public:
  Space(const Domain &domain, Shape shape, Degrees degrees, Components variables);

  static bool is_nodal(Shape shape, Degrees degrees);
  static std::size_t n_coefficients(Shape shape, Degrees degrees);

  const Element &element() const { return *element_; }

  /// Those of the reference cell, at the points.
  const Matrix<double> &reference_modes() const { return modes_; }

  /// The number of coefficients of u_h, and of w_h, over all variables.
  std::size_t size() const { return n_stored_ * variables_.n; }
  std::size_t reconstructed_size() const
  {
    return max(n_stored_, modes_.n_columns()) * variables_.n;
  }

  /// Where a variable's k-th coefficient is.
  std::size_t index(const std::size_t k, const std::size_t variable) const
  {
    return is_nodal_ ? variable * n_points_ + k : k * variables_.n + variable;
  }

  /// Of modal coefficients: entry (k, v) is that of mode k in variable v.
  PackBatch modes(const std::span<Pack> u) const { return as_batch(u, variables_.n); }

  /// Of u_h or w_h: in `buffer`, or where they already are.
  ConstPackBatch values(const CellBatch &batch, std::span<const Pack> u, PackBatch buffer) const;

  /// The u_h that is nearest to these values.
  void project(const CellBatch &batch, ConstPackBatch values, std::span<Pack> u) const;

  /// Adds that of one variable's values, times a factor, in cells that are not even.
  void add_projection(const CellBatch &batch, std::span<const Pack> values, double factor,
                      std::size_t variable, std::span<Pack> u) const;

  /// Adds the polynomial that has this residual; see Element.
  void add_residual(const CellBatch &batch, ConstPackBatch residual, std::span<Pack> u) const;

  void mean(const CellBatch &batch, std::span<const Pack> u, PackBatch mean) const;
  void scale(std::size_t variable, double factor, std::span<Pack> u) const;
  void shift(std::size_t variable, const Pack &constant, std::span<Pack> u) const;

  /// Draws a variable towards `ratio` times another, and keeps a share of the difference.
  void draw_towards(std::size_t variable, const Pack &ratio, std::size_t other, const Pack &share,
                    std::span<Pack> u) const;

  /// Draws u_h or w_h towards its mean, and keeps a share of the difference.
  void draw_towards(ConstPackBatch mean, const Pack &share, std::span<Pack> u) const;

  /// Replaces u_h or w_h by a constant in some lanes.
  void set_constant(const Mask<Pack> &lanes, ConstPackBatch constant, std::span<Pack> u) const;

private:
  /// Adds the reference means of the values against the modes of degree N.
  void add_moments(const CellBatch &batch, ConstPackBatch values, std::span<Pack> u) const;

  std::unique_ptr<Element> element_;
  Components variables_;
  std::size_t n_points_;
  std::size_t n_stored_;
  bool is_nodal_;
  Matrix<double> modes_; ///< of the reference cell, at the points
  Matrix<double> moments_;
  PackBuffer integrand_; ///< what add_moments() is about to be given
};
} // namespace wavefan::pnpm
