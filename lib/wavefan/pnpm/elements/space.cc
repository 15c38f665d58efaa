#include <wavefan/pnpm/elements/space.h>

#include <wavefan/pnpm/elements/cell_basis.h>

namespace wavefan::pnpm
{
Space::Space(const Domain &domain, const Shape shape, const Degrees degrees,
             const Components variables)
    : element_(reference_cell(shape).is_simplex
                   ? make_simplex_element(shape, {test_degree(domain, degrees), degrees.M},
                                          face_rule(domain, degrees), domain.is_revolved)
                   : make_tensor_element(shape, degrees.M)),
      variables_(variables), n_points_(element_->rule.size()),
      n_stored_(n_coefficients(shape, degrees)), is_nodal_(is_nodal(shape, degrees)),
      modes_(CellBasis(reference_geometry(shape), degrees.M).values(element_->rule.points)),
      moments_(means_against(modes_, min(n_stored_, modes_.n_columns()), element_->rule)),
      integrand_(variables.n, n_points_)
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

ConstPackBatch Space::values(const CellBatch &batch, const std::span<const Pack> u,
                             const PackBatch buffer) const
{
  if (is_nodal_ || n_points_ == 1)
    return {u.data(), n_points_, n_points_, variables_};
  const Vectors<const Pack> coefficients{as_batch(u, variables_.n), transposed};
  if (batch.is_even)
    multiply(modes_.view().first_columns(coefficients.length), coefficients, buffer);
  else
    multiply(batch.modes.first_columns(coefficients.length), coefficients, buffer);
  return buffer;
}

void Space::add_moments(const CellBatch &batch, const ConstPackBatch values,
                        const std::span<Pack> u) const
{
  if (batch.is_even || n_points_ == 1)
    multiply(moments_.view(), values, {modes(u), transposed}, Write::add);
  else
    multiply(batch.moments, values, {modes(u), transposed}, Write::add);
}

void Space::project(const CellBatch &batch, const ConstPackBatch values,
                    const std::span<Pack> u) const
{
  if (is_nodal_) {
    std::ranges::copy(values.all(), u.begin());
    return;
  }

  // Only the departure from one value is integrated, so that a constant is kept to the last bit.
  std::ranges::fill(u, 0.);
  for (std::size_t v = 0; v < variables_.n; ++v) {
    u[v] = values(v, 0);
    for (std::size_t q = 0; q < n_points_; ++q)
      integrand_(v, q) = (values(v, q) - u[v]) * (batch.is_even ? Pack(1.) : batch.jacobians[q]);
  }
  add_moments(batch, integrand_, u);
}

void Space::add_projection(const CellBatch &batch, const std::span<const Pack> values,
                           const double factor, const std::size_t variable,
                           const std::span<Pack> u) const
{
  if (is_nodal_) {
    for (std::size_t q = 0; q < n_points_; ++q)
      u[variable * n_points_ + q] += factor * values[q];
    return;
  }
  const std::span weighted = integrand_[0];
  for (std::size_t q = 0; q < n_points_; ++q)
    weighted[q] = factor * batch.jacobians[q] * values[q];
  multiply(batch.moments, integrand_.slice(0, 1), {modes(u).part(variable, 1), transposed},
           Write::add);
}

void Space::add_residual(const CellBatch &batch, const ConstPackBatch residual,
                         const std::span<Pack> u) const
{
  const bool is_simplex = element_->reference.is_simplex;
  if (!is_simplex && !is_nodal_)
    add_moments(batch, residual, u);
  else if (batch.is_even || n_stored_ == 1)
    std::transform(u.begin(), u.end(), residual.all().begin(), u.begin(), std::plus());
  else if (is_simplex && batch.is_affine)
    multiply(batch.from_reference, {residual, transposed}, {modes(u), transposed}, Write::add);
  else if (is_simplex) {
    multiply(modes_.view().first_columns(residual.components.n), {residual, transposed},
             integrand_);
    add_moments(batch, integrand_, u);
  } else
    for (std::size_t q = 0; q < n_points_; ++q) {
      const Pack inverse = 1. / batch.jacobians[q];
      for (std::size_t v = 0; v < variables_.n; ++v)
        u[v * n_points_ + q] += inverse * residual(v, q);
    }
}

void Space::mean(const CellBatch &batch, const std::span<const Pack> u, const PackBatch mean) const
{
  if (!is_nodal_) {
    std::copy_n(u.begin(), variables_.n, mean.all().begin());
    return;
  }
  const double *weights = element_->rule.weights.data();
  for (std::size_t v = 0, n = n_points_; v < variables_.n; ++v) {
    Pack sum = 0.;
    for (std::size_t q = 0; q < n; ++q)
      sum += (batch.is_even ? Pack(weights[q]) : weights[q] * batch.jacobians[q]) * u[v * n + q];
    mean(v, 0) = sum;
  }
}

void Space::scale(const std::size_t variable, const double factor, const std::span<Pack> u) const
{
  for (std::size_t k = 0; k < n_stored_; ++k)
    u[index(k, variable)] *= factor;
}

void Space::shift(const std::size_t variable, const Pack &constant, const std::span<Pack> u) const
{
  const std::size_t n = is_nodal_ ? n_points_ : 1;
  for (Pack &coefficient : u.subspan(variable * n, n))
    coefficient += constant;
}

void Space::draw_towards(const std::size_t variable, const Pack &ratio, const std::size_t other,
                         const Pack &share, const std::span<Pack> u) const
{
  for (std::size_t k = 0; k < n_stored_; ++k) {
    const auto of = [&](const std::size_t v) -> Pack & { return u[index(k, v)]; };
    where(share < 1., of(variable)) += (share - 1.) * (of(variable) - ratio * of(other));
  }
}

void Space::draw_towards(const ConstPackBatch mean, const Pack &share,
                         const std::span<Pack> u) const
{
  if (!is_nodal_)
    for (Pack &mode : u.subspan(variables_.n))
      mode *= share;
  else
    for (std::size_t v = 0; v < variables_.n; ++v)
      for (Pack &value : u.subspan(v * n_points_, n_points_))
        value += (share - 1.) * (value - mean(v, 0));
}

void Space::set_constant(const Mask<Pack> &lanes, const ConstPackBatch constant,
                         const std::span<Pack> u) const
{
  for (std::size_t i = 0; i < u.size(); ++i)
    if (is_nodal_)
      where(lanes, u[i]) = constant(i / n_points_, 0);
    else
      where(lanes, u[i]) = i < variables_.n ? constant(i, 0) : Pack(0.);
}
} // namespace wavefan::pnpm
