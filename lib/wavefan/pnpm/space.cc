#include <wavefan/pnpm/space.h>

#include <wavefan/pnpm/cell_basis.h>

namespace wavefan::pnpm
{
Space::Space(const Element &element, const Degrees degrees, const std::size_t n_variables)
    : element_(&element), n_variables_(n_variables), n_points_(element.rule.size()),
      n_stored_(n_coefficients(element.shape, degrees)),
      is_nodal_(is_nodal(element.shape, degrees)),
      modes_(CellBasis(reference_geometry(element.shape), degrees.M).values(element.rule.points)),
      moments_(means_against(modes_, min(n_stored_, modes_.n_columns()), element.rule))
{}

bool Space::is_nodal(const Shape shape, const Degrees degrees)
{
  return !reference_cell(shape).is_simplex && degrees.N == degrees.M && degrees.N > 0;
}

std::size_t Space::n_coefficients(const Shape shape, const Degrees degrees)
{
  return is_nodal(shape, degrees) ? quadrature(shape, 2 * degrees.M).size()
                                  : n_modes(reference_cell(shape).dim, degrees.N);
}

const Pack *Space::values_of(const std::size_t n_modes, const CellBatch &batch,
                             const Pack *solution, Pack *buffer) const
{
  if (is_nodal_ || n_points_ == 1)
    return solution;
  const Strided<const Pack> coefficients{solution, 1, n_variables_};
  if (batch.is_affine)
    multiply(modes_.view().first_columns(n_modes), n_variables_, coefficients, {buffer, n_points_});
  else
    multiply(batch.modes.first_columns(n_modes), n_variables_, coefficients, {buffer, n_points_});
  return buffer;
}

void Space::add_moments(const CellBatch &batch, const Pack *values, Pack *solution) const
{
  const Strided<Pack> coefficients{solution, 1, n_variables_};
  if (batch.is_affine || n_points_ == 1)
    multiply(moments_.view(), n_variables_, {values, n_points_}, coefficients, Write::add);
  else
    multiply(batch.moments, n_variables_, {values, n_points_}, coefficients, Write::add);
}

void Space::project(const CellBatch &batch, Pack *values, Pack *solution) const
{
  if (is_nodal_) {
    std::copy_n(values, size(), solution);
    return;
  }
  // Only the departure from one value is integrated, so that a constant is kept to the last bit.
  std::fill_n(solution, size(), 0.);
  for (std::size_t v = 0; v < n_variables_; ++v) {
    Pack *field = values + v * n_points_;
    solution[v] = field[0];
    for (std::size_t q = 0; q < n_points_; ++q)
      field[q] = (field[q] - solution[v]) * (batch.is_affine ? Pack(1.) : batch.jacobians[q]);
  }
  add_moments(batch, values, solution);
}

void Space::add_residual(const CellBatch &batch, Pack *residual, Pack *solution) const
{
  if (!element_->reference.is_simplex && !is_nodal_) {
    add_moments(batch, residual, solution);
    return;
  }

  if (element_->reference.is_simplex && !batch.is_affine && n_stored_ > 1) {
    Packs at_points(n_variables_ * n_points_);
    multiply(modes_.view(), n_variables_, {residual, 1, n_variables_},
             {at_points.data(), n_points_});
    add_moments(batch, at_points.data(), solution);
    return;
  }

  const Strided<Pack> r{residual, n_points_};
  for (std::size_t q = 0; q < batch.jacobians.size() && is_nodal_; ++q) {
    const Pack inverse = 1. / batch.jacobians[q];
    for (std::size_t v = 0; v < n_variables_; ++v)
      r(v, q) *= inverse;
  }
  for (std::size_t i = 0, n = size(); i < n; ++i)
    solution[i] += residual[i];
}

void Space::mean(const CellBatch &batch, const Pack *solution, Pack *mean) const
{
  if (!is_nodal_) {
    std::copy_n(solution, n_variables_, mean);
    return;
  }
  const double *weights = element_->rule.weights.data();
  for (std::size_t v = 0, n = n_points_; v < n_variables_; ++v) {
    Pack sum = 0.;
    for (std::size_t q = 0; q < n; ++q)
      sum += (batch.is_affine ? Pack(weights[q]) : weights[q] * batch.jacobians[q]) *
             solution[v * n + q];
    mean[v] = sum;
  }
}

void Space::scale(const std::size_t variable, const double factor, Pack *solution) const
{
  for (std::size_t k = 0; k < n_stored_; ++k)
    solution[is_nodal_ ? variable * n_points_ + k : k * n_variables_ + variable] *= factor;
}

void Space::shift(const std::size_t variable, const Pack &constant, Pack *solution) const
{
  const std::size_t n = is_nodal_ ? n_points_ : 1;
  for (Pack &coefficient : std::span(solution + variable * n, n))
    coefficient += constant;
}

void Space::set_constant(const Mask<Pack> &lanes, const Pack *constant, Pack *solution) const
{
  for (std::size_t i = 0; i < size(); ++i)
    if (is_nodal_)
      where(lanes, solution[i]) = constant[i / n_points_];
    else
      where(lanes, solution[i]) = i < n_variables_ ? constant[i] : Pack(0.);
}
} // namespace wavefan::pnpm
