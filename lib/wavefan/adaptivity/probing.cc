#include <wavefan/adaptivity/probing.h>

#include <wavefan/mesh/sub_mesh.h>

namespace wavefan::adaptivity
{
SpotFinder::SpotFinder(const StateFunction &state, const Equations &equations, const Gauge &gauge,
                       const Domain &domain, const unsigned per_edge)
    : state_(state), equations_(equations), gauge_(gauge)
{
  for (const Shape shape : domain.shapes)
    points_[std::size_t(shape)] = centres_of_parts(shape, per_edge);
}

double SpotFinder::roughness(const Geometry &cell)
{
  const std::vector<Point> &points = points_[std::size_t(cell.shape)];
  const std::size_t n = points.size();
  storage_.resize((4 + equations_.n_variables()) * n);
  const Batch events(storage_.data(), n);
  const Batch W = events.from_component(4);
  for (std::size_t i = 0; i < n; ++i) {
    const Vector<double, 4> event = join(cell.position(points[i]), 0.);
    unrolled<4>([&](const std::size_t k) { events(k, i) = event[k]; });
  }
  state_.conserved(events, W);
  equations_.recover(W, W);

  double most = 0;
  for (const unsigned v : gauge_.variables()) {
    const std::span values(&W(v, 0), n);
    const auto [least, largest] = std::ranges::minmax(values);
    if (least == largest ||
        std::ranges::any_of(values, [](const double x) { return std::isnan(x); }))
      continue;
    const auto quartile = [&](const std::size_t place) {
      std::ranges::nth_element(values, values.begin() + std::ptrdiff_t(place));
      return values[place];
    };
    const double low = quartile(n / 4);
    const double high = quartile(n - 1 - n / 4);
    // A smooth function stays within a few times the spread of the middle half.
    const double excess = max(largest - high, low - least) - 4 * (high - low);
    most = max(most, 0.5 * excess / gauge_.scale(v, high));
  }
  return most;
}
} // namespace wavefan::adaptivity
