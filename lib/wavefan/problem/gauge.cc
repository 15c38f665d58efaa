#include <wavefan/problem/gauge.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/problem/sizes.h>

namespace wavefan
{
namespace
{
constexpr std::size_t chunk = 128;
constexpr double negligible_share = 1e-8;

/// The axes and the long diagonals.
std::vector<Point> directions_in(const unsigned dim)
{
  std::vector<Point> directions;
  for (unsigned d = 0; d < dim; ++d)
    directions.push_back(unit_vector(d));
  for (unsigned signs = 0; dim > 1 && signs < 1U << (dim - 1); ++signs)
    directions.push_back(Point{1, signs % 2 == 0 ? 1. : -1., (dim - 2.) * (signs < 2 ? 1 : -1)} /
                         sqrt(dim));
  return directions;
}
} // namespace

Gauge::Gauge(const Equations &equations, const unsigned dim, std::vector<unsigned> variables)
    : equations_(equations), variables_(std::move(variables)),
      largest_(2 * equations.n_variables() + 1, std::numeric_limits<double>::lowest()),
      noise_(equations.n_variables()), relative_(equations.n_variables()),
      absolute_(equations.n_variables())
{
  for (const Point &direction : directions_in(dim))
    for (const double component : direction.entries)
      directions_.insert(directions_.end(), chunk, component);
  speeds_.resize(directions_.size() / 3);
}

void Gauge::read(const ConstBatch states, const Batch primitive, double *speeds)
{
  if (!equations_.is_fluid())
    note_noise(states);
  const unsigned n_directions = speeds_.size() / chunk;
  for (std::size_t first = 0; first < states.size; first += chunk) {
    const std::size_t n = min(chunk, states.size - first);
    const Batch along(speeds_.data(), n, chunk);
    equations_.max_speeds(states.part(first, n), n_directions, {directions_.data(), n, chunk},
                          along);
    for_each_pack(n, [&](const PackCursor &at) {
      Pack fastest = 0.;
      for (unsigned d = 0; d < n_directions; ++d)
        fastest = max(fastest, at.load<1>(along.from_component(d))[0]);
      at.store(fastest, {speeds + first, n});
    });
  }
  equations_.recover(states, primitive);

  for (std::size_t i = 0; i < largest_.size(); ++i) {
    const ConstBatch values = i + 1 < largest_.size() ? ConstBatch(primitive).from_component(i / 2)
                                                      : ConstBatch(speeds, states.size);
    Pack least = -largest_[i];
    for_each_pack(states.size, [&, sign = i % 2 == 0 ? -1. : 1.](const PackCursor &at) {
      least = min(least, sign * at.load<1>(values)[0]);
    });
    largest_[i] = -least_lane(least);
  }
}

// A variable that is zero but for round-off has no size of its own. Its noise is what a change of
// any one conserved variable by a tiny share of its size does to it.
void Gauge::note_noise(const ConstBatch states)
{
  const std::size_t n = noise_.size();
  std::vector<double> storage(3 * n * states.size);
  const Batch W(storage.data(), states.size);
  const Batch sizes = W.from_component(n);
  const Batch nudged = sizes.from_component(n);
  equations_.recover(states, W);
  find_sizes(equations_, states, sizes);
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t v = 0; v < n; ++v)
      for (std::size_t i = 0; i < states.size; ++i)
        nudged(v, i) = states(v, i) + (v == k ? negligible_share * sizes(v, i) : 0);
    equations_.recover(nudged, nudged);
    for (std::size_t v = 0; v < n; ++v)
      for (std::size_t i = 0; i < states.size; ++i)
        noise_[v] = max(noise_[v], abs(nudged(v, i) - W(v, i)));
  }
}

void Gauge::calibrate(const Communicator &ranks)
{
  // Weak waves count for more where there are no strong ones, but noise must not.
  constexpr double least_range = 0.1;
  ranks.max(largest_);
  const Variables &all = equations_.variables();

  ranks.max(noise_);
  for (unsigned k = 0; k < 4 && all.magnetic_field; ++k)
    noise_[*all.magnetic_field + k] = negligible_share * sqrt(size(0)) * largest_.back();
  for (unsigned v = 0; v < absolute_.size(); ++v)
    absolute_[v] = max({range(v), least_range * size(v), noise_[v], 1e-300});

  // The components of a vector have one scale. That of the velocity knows the speed of sound.
  for (const VectorVariable &vector : all.vectors) {
    const std::span components(&absolute_[vector.first], 3);
    const double least = &vector == &all.vectors.front() ? least_range * largest_.back() : 0;
    std::ranges::fill(components, max(least, std::ranges::max(components)));
  }

  // A density or a pressure is measured against itself, until it is next to nothing.
  for (const unsigned v : all.positive) {
    relative_[v] = max(least_range, range(v) / size(v));
    absolute_[v] = 0.02 * relative_[v] * size(v);
  }
}
} // namespace wavefan
