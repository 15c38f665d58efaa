#include <wavefan/pnpm/predictor.h>

#include <wavefan/pnpm/lagrange.h>

namespace wavefan::pnpm
{
namespace
{
Matrix<double> integrals(const std::vector<double> &nodes, const std::vector<double> &ends)
{
  const Quadrature &gauss = quadrature(Shape::line, nodes.size());
  return {ends.size(), nodes.size(), [&](const std::size_t i, const std::size_t j) {
            double mean = 0;
            for (unsigned q = 0; q < gauss.size(); ++q)
              mean += gauss.weights[q] * lagrange(nodes, j, ends[i] * gauss.points[q][0]);
            return ends[i] * mean;
          }};
}

/// y_i = w + sum over j < n of c(i, j) x_j, for one field. The x_j are `stride` apart.
template <std::size_t n = 0>
[[gnu::flatten]] void combine(const MatrixView<Pack> c, const Pack *w, const Pack *x,
                              const std::size_t stride, const std::size_t n_points,
                              const Strided<Pack> y)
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
      y(i, q) = sum;
    }
  }
}
} // namespace

const Quadrature &flux_times(const unsigned M)
{
  return quadrature(Shape::line, M);
}

Predictor::Predictor(const Element &element, const Equations &equations, CellSources *sources,
                     const unsigned M)
    : element_(&element), equations_(&equations), sources_(sources), times_(&flux_times(M)),
      dim_(element.reference.dim), n_variables_(equations.n_variables()),
      n_points_(element.rule.size()), state_size_(n_variables_ * n_points_),
      directions_(3 * dim_ * n_points_), fluxes_(dim_ * state_size_), scratch_(dim_ * state_size_),
      divergences_(M * state_size_), node_states_(M * state_size_),
      states_(times_->size() * state_size_)
{
  std::vector<double> last;
  for (const Point &time : times_->points)
    last.push_back(time[0]);
  for (unsigned k = 1; k < M; ++k) {
    const std::vector<double> next = radau_points(k + 1);
    sweeps_.push_back(
        integrals(radau_points(k), next_nodes_.emplace_back(next.begin() + 1, next.end())));
  }
  sweeps_.push_back(M > 0 ? integrals(radau_points(M), last) : Matrix<double>(1, 0));
}

void Predictor::set_directions(const CellBatch &batch, const bool for_volume_term)
{
  for (std::size_t row = 0; row < 3 * dim_; ++row) {
    Pack *direction = &directions_[row * n_points_];
    if (batch.is_affine)
      std::fill_n(direction, n_points_, batch.gradients(row, 0));
    else if (for_volume_term)
      for (std::size_t q = 0; q < n_points_; ++q)
        direction[q] = batch.jacobians[q] * batch.gradients(row, q);
    else
      std::fill_n(direction, n_points_, row / 3 == row % 3 ? 1. : 0.);
  }
}

void Predictor::divergence(const CellBatch &batch, const Pack *states, Pack *result)
{
  equations_->fluxes(as_batch(states, n_points_), dim_, as_batch(directions_.data(), n_points_),
                     as_batch(fluxes_.data(), n_points_));
  if (batch.is_affine) {
    for (unsigned d = 0; d < dim_; ++d)
      element_->differentiate(d, n_variables_, &fluxes_[d * state_size_], result,
                              d == 0 ? Write::assign : Write::add);
    return;
  }

  // The chain rule on Cartesian fluxes. Differentiating the metric with them would cost an order.
  std::fill_n(result, state_size_, 0.);
  for (unsigned d = 0; d < dim_; ++d) {
    element_->differentiate(d, dim_ * n_variables_, fluxes_.data(), scratch_.data(), Write::assign);
    for (std::size_t k = 0; k < dim_; ++k)
      for (std::size_t v = 0, n = n_points_; v < n_variables_; ++v) {
        const Pack *gradient = &batch.gradients(std::size_t(3) * d + k, 0);
        const Pack *slope = &scratch_[k * state_size_ + v * n];
        for (std::size_t q = 0; q < n; ++q)
          result[v * n + q] += gradient[q] * slope[q];
      }
  }
}

void Predictor::find_loss(const CellBatch &batch, const Pack *states, const Pack &after,
                          Pack *result)
{
  divergence(batch, states, result);
  if (sources_ != nullptr)
    sources_->add(as_batch(states, n_points_), after, -1., result);
}

void Predictor::integrate_sources(const Pack &dt, Pack *values)
{
  if (divergences_.empty())
    return sources_->add_step(states_.data(), dt, values);
  for (std::size_t t = 0; t < times_->size(); ++t)
    sources_->add(as_batch(&states_[t * n_points_], n_points_, times_->size() * n_points_),
                  times_->points[t][0] * dt, times_->weights[t] * dt, values);
}

void Predictor::integrate(const Pack *w, const Pack &dt, const Matrix<double> &weights,
                          const Strided<Pack> &q) const
{
  std::array<Pack, max_degree * max_degree> entries;
  const MatrixView<Pack> c{entries.data(), weights.n_rows(), weights.n_columns()};
  for (std::size_t k = 0; k < c.n_rows * c.n_columns; ++k)
    entries[k] = -weights.data()[k] * dt;
  for (std::size_t v = 0; v < n_variables_; ++v)
    combine(c, w + v * n_points_, divergences_.data() + v * n_points_, state_size_, n_points_,
            {&q(0, v), q.i_stride});
}

const Pack *Predictor::evolve(const CellBatch &batch, const Pack *w, const Pack &dt)
{
  if (!divergences_.empty()) {
    set_directions(batch, false);
    find_loss(batch, w, 0., divergences_.data());
  }

  for (std::size_t k = 0; k + 1 < sweeps_.size(); ++k) {
    const std::size_t n_nodes = sweeps_[k].n_rows();
    integrate(w, dt, sweeps_[k], {node_states_.data(), state_size_, n_points_});
    for (std::size_t i = 0; i < n_nodes; ++i)
      find_loss(batch, &node_states_[i * state_size_], next_nodes_[k][i] * dt,
                &divergences_[(1 + i) * state_size_]);
  }

  integrate(w, dt, sweeps_.back(), {states_.data(), n_points_, times_->size() * n_points_});
  return states_.data();
}

void Predictor::test_volume(const CellBatch &batch, const Pack &dt, Pack *residual)
{
  if (!batch.is_affine)
    set_directions(batch, true);

  // The first fluxes get their weight along with the second, which saves a pass over them.
  Pack *integral = scratch_.data();
  const Pack *flux = fluxes_.data();
  const std::size_t n_times = times_->size();
  for (std::size_t t = 0; t < n_times; ++t) {
    const bool waits = t == 0 && n_times > 1;
    equations_->fluxes(as_batch(&states_[t * n_points_], n_points_, n_times * n_points_), dim_,
                       as_batch(directions_.data(), n_points_),
                       as_batch(waits ? integral : fluxes_.data(), n_points_));
    const Pack weight = times_->weights[t] * dt;
    const Pack of_earlier = t == 1 ? times_->weights[0] * dt : Pack(1.);
    for (std::size_t i = 0, n = waits ? 0 : fluxes_.size(); i < n; ++i)
      integral[i] = t == 0 ? weight * flux[i] : of_earlier * integral[i] + weight * flux[i];
  }

  for (unsigned d = 0; d < dim_; ++d)
    element_->test_volume(d, n_variables_, integral + d * state_size_, residual,
                          d == 0 ? Write::assign : Write::add);
}
} // namespace wavefan::pnpm
