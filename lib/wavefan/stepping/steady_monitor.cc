#include <wavefan/stepping/steady_monitor.h>

namespace wavefan
{
void SteadyMonitor::remember(Scheme &scheme)
{
  before_.clear();
  const Scheme::Means means = scheme.means();
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    for (unsigned v = 0; v < equations_.n_variables(); ++v)
      std::ranges::copy(means(c)[v], std::back_inserter(before_));
}

double SteadyMonitor::measure(Scheme &scheme, const double factor)
{
  // The round-off in a gas that has come to rest must not be measured against itself.
  constexpr double at_rest = 1e-6;
  const unsigned n = equations_.n_variables();
  const Scheme::Means means = scheme.means();
  std::vector<double> squares(n), squared_scales(n);
  Buffer scales(n);
  const double *before = before_.data();
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    const ConstBatch U = means(c);
    scales.resize(U.size);
    equations_.scales(U, scales);
    const Buffer sizes = equations_.sizes(U);
    for (unsigned v = 0; v < n; ++v)
      for (std::size_t i = 0; i < U.size; ++i) {
        squares[v] += square(U(v, i) - *before++);
        squared_scales[v] += square(max(scales(v, i), at_rest * sizes(v, i)));
      }
  }
  grid_.ranks().sum(squares);
  grid_.ranks().sum(squared_scales);

  double sum = 0;
  for (unsigned v = 0; v < n; ++v)
    sum += squared_scales[v] > 0 ? squares[v] / squared_scales[v] : 0;
  const double residual = sum > 0 ? factor * sqrt(sum / n) : 0;
  watch(residual);
  return residual;
}

void SteadyMonitor::watch(const double residual)
{
  constexpr std::size_t patience = 10'000 / interval;
  ++n_measured_;
  largest_ = max(largest_, residual);
  if (residual < 0.9 * best_) {
    best_ = residual;
    n_measured_at_best_ = n_measured_;
  }
  has_stalled_ = n_measured_ - n_measured_at_best_ > max(patience, n_measured_at_best_ / 2);
}
} // namespace wavefan
