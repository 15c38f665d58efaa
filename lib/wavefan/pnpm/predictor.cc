#include <wavefan/pnpm/predictor.h>

#include <wavefan/base/lagrange.h>

namespace wavefan::pnpm
{
namespace
{
/// y_i = w + sum over j < n of c(i, j) x_j, for one field. The x_j are `stride` apart.
template <std::size_t n = 0>
[[gnu::flatten]] void combine(const MatrixView<Pack> c, const Pack *w, const Pack *x,
                              const std::size_t stride, const std::size_t n_points, Pack *y)
{
  if constexpr (n < max_degree)
    if (n < c.n_columns)
      return combine<n + 1>(c, w, x, stride, n_points, y);
  for (std::size_t i = 0; i < c.n_rows; ++i) {
    std::array<Pack, n> c_i;
    unrolled<n>([&](const std::size_t j) { c_i[j] = c(i, j); });
    for (std::size_t q = 0; q < n_points; ++q) {
      Pack sum = w[q];
      unrolled<n>([&](const std::size_t j) { sum += c_i[j] * x[j * stride + q]; });
      y[i * n_points + q] = sum;
    }
  }
}
} // namespace

const Quadrature &flux_times(const unsigned M)
{
  return quadrature(Shape::line, M);
}

Predictor::Predictor(const Element &element, CellTerms &terms, const Components variables,
                     const unsigned time_degree)
    : element_(&element), terms_(&terms), times_(&flux_times(time_degree)),
      dim_(element.reference.dim), n_directions_(terms.is_revolved() ? 3 : dim_),
      n_variables_(variables.n), n_points_(element.rule.size()),
      directions_(3 * n_directions_, n_points_), fluxes_(n_directions_ * n_variables_, n_points_),
      flux_slopes_(dim_ * n_variables_, n_points_), flux_integral_(fluxes_),
      losses_(max(time_degree, 1U) * n_variables_, n_points_),
      iterate_(variables, time_degree * n_points_), q_(variables, times_->size() * n_points_),
      gradients_(directions_), slopes_(fluxes_), values_(n_variables_, n_points_),
      free_((time_degree + 1) * n_variables_, n_points_), mean_sources_(values_)
{
  if (const Diffusion *diffusion = terms.diffusion())
    diffusion_.emplace(element, *diffusion, variables.n, terms.turns());

  std::vector<double> last;
  for (const Point &time : times_->points)
    last.push_back(time[0]);
  for (unsigned k = 1; k <= time_degree; ++k) {
    const std::vector<double> nodes = radau_points(k), next = radau_points(k + 1);
    next_nodes_.push_back(k < time_degree ? std::vector(next.begin() + 1, next.end()) : last);
    sweeps_.push_back(lagrange_integrals(nodes, next_nodes_.back()));
  }

  std::vector<double> nodes{0.};
  for (unsigned k = min(2U, time_degree); k <= time_degree; ++k) {
    std::vector<double> next;
    for (const Point &time : quadrature(Shape::line, 2 * max(k, 1U) - 1).points)
      next.push_back(time[0]);
    stiff_sweeps_.push_back({lagrange_integral_coefficients(nodes), next});
    nodes = next;
  }
  stiff_sweeps_.push_back({lagrange_integral_coefficients(nodes), last});
  if (time_degree == 0)
    return;

  const auto ending_at = [&](const std::vector<double> &ends) {
    return Ending{lagrange_integrals(radau_points(time_degree), ends),
                  {stiff_sweeps_.back().powers, ends}};
  };
  for (const unsigned half : {0, 1}) {
    std::vector<double> ends = last;
    for (double &time : ends)
      time = 0.5 * (half + time);
    in_halves_[half] = ending_at(ends);
  }
  std::vector<double> ends;
  for (unsigned i = 1; i <= time_degree; ++i)
    ends.push_back(double(i) / time_degree);
  at_even_times_ = ending_at(ends);
}

void Predictor::end_with(const Ending &ending, const ConstPackBatch w, const ConstBatch xt,
                         const Pack &dt, const PackBatch q)
{
  terms_->are_stiff ? relax(ending.if_stiff, w, xt, dt, q) : integrate(w, dt, ending.weights, q);
}

ConstPackBatch Predictor::evolve_in_half(const unsigned half, const CellBatch &batch,
                                         const ConstPackBatch w, const ConstBatch xt,
                                         const Pack &dt)
{
  if (!sweeps_.empty())
    end_with(in_halves_[half], w, xt, dt, q_);
  if (diffusion_)
    diffusion_->average(batch, q_, *times_);
  return q_;
}

PackBatch Predictor::at_even_times(const ConstPackBatch w, const ConstBatch xt, const Pack &dt)
{
  end_with(at_even_times_, w, xt, dt, iterate_);
  return iterate_;
}

ConstPackBatch Predictor::evolve(const CellBatch &batch, const ConstPackBatch w,
                                 const ConstBatch xt, const Pack &dt)
{
  find_q(batch, w, xt, dt);
  if (diffusion_)
    diffusion_->average(batch, q_, *times_);
  return q_;
}

void Predictor::find_q(const CellBatch &batch, const ConstPackBatch w, const ConstBatch xt,
                       const Pack &dt)
{
  const auto find_loss = [&](const std::size_t node, const ConstPackBatch q, const Pack &after) {
    const PackBatch loss = losses_.slice(node * n_variables_, n_variables_);
    find_divergence(batch, q, loss);
    if (terms_->is_revolved())
      add_curvature(batch.rings, loss);
    if (terms_->has_products())
      add_products(batch, q, loss);
    if (terms_->has_sources() && !terms_->are_stiff)
      add_scaled(loss, -1., terms_->sources(q, xt, after), loss);
  };

  if (sweeps_.empty()) {
    std::ranges::copy(w.all(), q_.data);
    return;
  }
  set_directions(batch, false);
  find_loss(0, w, 0.);
  if (terms_->are_stiff) {
    for (const StiffSweep &sweep : std::span(stiff_sweeps_).first(stiff_sweeps_.size() - 1)) {
      relax(sweep, w, xt, dt, iterate_);
      for (std::size_t i = 0; i < sweep.times.size(); ++i)
        find_loss(i, iterate_.part(i * n_points_, n_points_), sweep.times[i] * dt);
    }
    relax(stiff_sweeps_.back(), w, xt, dt, q_);
    return;
  }

  for (std::size_t k = 0; k + 1 < sweeps_.size(); ++k) {
    integrate(w, dt, sweeps_[k], iterate_);
    for (std::size_t i = 0; i < next_nodes_[k].size(); ++i)
      find_loss(1 + i, iterate_.part(i * n_points_, n_points_), next_nodes_[k][i] * dt);
  }
  integrate(w, dt, sweeps_.back(), q_);
}

void Predictor::relax(const StiffSweep &sweep, const ConstPackBatch w, const ConstBatch xt,
                      const Pack &dt, const PackBatch q)
{
  const auto part = [&](const PackBatch &all, const std::size_t i) {
    return all.slice(i * n_variables_, n_variables_);
  };
  const std::size_t n_nodes = sweep.powers.n_columns();
  std::ranges::fill(free_.all(), 0.);
  std::ranges::copy(w.all(), free_.data);
  for (std::size_t power = 1; power <= n_nodes; ++power)
    for (std::size_t j = 0; j < n_nodes; ++j)
      add_scaled(part(free_, power), -dt * sweep.powers(power - 1, j), part(losses_, j),
                 part(free_, power));
  terms_->relax(free_.slice(0, (n_nodes + 1) * n_variables_), xt, dt, sweep.times, q,
                mean_sources_);
}

void Predictor::add_products(const CellBatch &batch, const ConstPackBatch states,
                             const PackBatch sums)
{
  if (batch.is_affine)
    spread(batch.gradients.batch(), gradients_);
  else
    copy(batch.gradients.batch(), gradients_);

  // The element takes values that have no gaps between them.
  copy(states, values_);
  for (unsigned d = 0; d < dim_; ++d)
    element_->differentiate(d, values_, slopes_.slice(d * n_variables_, n_variables_),
                            Write::assign);
  terms_->add_products(states, gradients_, slopes_, sums);
}

// They are grad xi_d, and the corrector's have the Jacobian as a factor. But where that varies, the
// predictor takes the axes.
void Predictor::set_directions(const CellBatch &batch, const bool for_corrector)
{
  for (std::size_t row = 0; row < 3 * dim_; ++row)
    if (batch.is_affine && (batch.is_even || !for_corrector))
      std::ranges::fill(directions_[row], batch.gradients(row, 0));
    else if (batch.is_affine)
      std::ranges::transform(batch.jacobians, directions_[row].begin(),
                             std::bind_front(std::multiplies(), batch.gradients(row, 0)));
    else if (for_corrector)
      std::ranges::transform(batch.jacobians, batch.gradients.batch()[row],
                             directions_[row].begin(), std::multiplies());
    else
      std::ranges::fill(directions_[row], row / 3 == row % 3 ? 1. : 0.);

  if (n_directions_ > dim_ && for_corrector)
    std::ranges::copy(batch.rings.over_radius, directions_[8].begin());
  else if (n_directions_ > dim_)
    std::ranges::fill(directions_[8], 1.);
}

void Predictor::add_curvature(const Rings &rings, const PackBatch sums)
{
  const auto add_to = [&](const PackBatch target, const auto &factor) {
    const auto [a, b] = rings.radial;
    for (std::size_t v = 0; v < n_variables_; ++v) {
      const std::span F_a = fluxes_[v], F_b = fluxes_[n_variables_ + v], sum = target[v];
      for (std::size_t q = 0; q < sum.size(); ++q)
        sum[q] += factor(q) * (a * F_a[q] + b * F_b[q]);
    }
    for (const auto [to, from, sign] : terms_->turns()) {
      const std::span F_theta = fluxes_[2 * n_variables_ + from], sum = target[to];
      for (std::size_t q = 0; q < sum.size(); ++q)
        sum[q] += sign * factor(q) * F_theta[q];
    }
  };
  if (!rings.are_near_axis())
    return add_to(sums, [over_r = rings.over_radius](const std::size_t q) { return over_r[q]; });

  std::ranges::fill(values_.all(), 0.);
  add_to(values_, [](std::size_t /*q*/) { return 1.; });
  multiply(rings.quotient, values_, sums, Write::add);
}

void Predictor::find_divergence(const CellBatch &batch, const ConstPackBatch states,
                                const PackBatch result)
{
  terms_->fluxes(states, directions_, fluxes_);
  if (diffusion_)
    diffusion_->subtract(diffusion_->G_of(diffusion_->evaluate(batch, states)),
                         directions_.part(0, 1), 1., fluxes_);
  if (batch.is_affine) {
    for (unsigned d = 0; d < dim_; ++d)
      element_->differentiate(d, fluxes_.slice(d * n_variables_, n_variables_), result,
                              d == 0 ? Write::assign : Write::add);
    return;
  }

  // The chain rule on Cartesian fluxes. Differentiating the metric with them would cost an order.
  std::ranges::fill(result.all(), 0.);
  for (unsigned d = 0; d < dim_; ++d) {
    element_->differentiate(d, fluxes_.slice(0, flux_slopes_.components), flux_slopes_,
                            Write::assign);
    for (std::size_t k = 0; k < dim_; ++k)
      for (std::size_t v = 0; v < n_variables_; ++v) {
        const std::span gradient = batch.gradients.batch()[std::size_t(3) * d + k];
        const std::span slope = flux_slopes_[k * n_variables_ + v];
        for (std::size_t q = 0; q < slope.size(); ++q)
          result(v, q) += gradient[q] * slope[q];
      }
  }
}

void Predictor::integrate(const ConstPackBatch w, const Pack &dt, const Matrix<double> &weights,
                          const PackBatch q) const
{
  std::array<Pack, max_degree * max_degree> entries;
  const MatrixView<Pack> c{entries.data(), weights.n_rows(), weights.n_columns()};
  for (std::size_t k = 0; k < c.n_rows * c.n_columns; ++k)
    entries[k] = -weights.data()[k] * dt;
  assert(c.n_rows * n_points_ <= q.size && c.n_columns * n_variables_ <= losses_.components.n);
  for (std::size_t v = 0; v < n_variables_; ++v)
    combine(c, w[v].data(), losses_.data + v * n_points_, n_variables_ * n_points_, n_points_,
            q[v].data());
}

void Predictor::average_fluxes(const Pack &factor, const std::size_t first)
{
  const ConstPackBatch directions = directions_.from_component(3 * first);
  const PackBatch of_all_times = flux_integral_.from_component(first * n_variables_),
                  of_one_time = fluxes_.from_component(first * n_variables_);

  // The first fluxes get their weight along with the second, which saves a pass over them.
  const std::span integral = of_all_times.all(), later = of_one_time.all();
  terms_->fluxes(q_at(0), directions, of_all_times);
  Pack pending = times_->weights[0] * factor;
  if (times_->size() == 1)
    for (Pack &flux : integral)
      flux *= pending;
  for (std::size_t t = 1; t < times_->size(); ++t, pending = 1.) {
    terms_->fluxes(q_at(t), directions, of_one_time);
    const Pack weight = times_->weights[t] * factor;
    for (std::size_t i = 0; i < integral.size(); ++i)
      integral[i] = pending * integral[i] + weight * later[i];
  }

  if (diffusion_)
    diffusion_->subtract(diffusion_->G_of(diffusion_->mean()), directions_, factor, flux_integral_);
}

ConstPackBatch Predictor::azimuthal_fluxes(const CellBatch &batch, const Pack &factor,
                                           const bool are_tested)
{
  if (!are_tested) {
    std::ranges::copy(batch.rings.over_radius, directions_[8].begin());
    average_fluxes(factor, 2);
  }
  return flux_integral_.from_component(2 * n_variables_);
}

void Predictor::test_fluxes(const CellBatch &batch, const Pack &factor, const PackBatch residual)
{
  if (!batch.is_even || sweeps_.empty())
    set_directions(batch, true);
  average_fluxes(factor, 0);

  for (unsigned d = 0; d < dim_; ++d)
    element_->test_volume(d, flux_integral_.slice(d * n_variables_, n_variables_), residual,
                          d == 0 ? Write::assign : Write::add);
}

void Predictor::average_sources(const CellBatch &batch, const ConstBatch xt, const Pack &dt,
                                const Pack &factor, const PackBatch values)
{
  std::ranges::fill(values.all(), 0.);
  if (sweeps_.empty()) { // q_h is constant, and knows nothing of them
    if (terms_->has_sources() && !terms_->are_stiff)
      add_scaled(values, factor, terms_->midpoint_sources(q_, xt, dt), values);
  } else if (terms_->are_stiff)
    add_scaled(values, factor, mean_sources_, values);
  for (std::size_t t = 0; t < times_->size(); ++t) {
    const Pack weight = times_->weights[t] * factor;
    if (terms_->has_sources() && !terms_->are_stiff && !sweeps_.empty())
      add_scaled(values, weight, terms_->sources(q_at(t), xt, times_->points[t][0] * dt), values);
    if (terms_->has_products() && n_points_ > 1) {
      const PackBatch loss = free_.slice(0, n_variables_); // losses_ may be needed again
      std::ranges::fill(loss.all(), 0.);
      add_products(batch, q_at(t), loss);
      add_scaled(values, -weight, loss, values);
    }
  }
}
} // namespace wavefan::pnpm
