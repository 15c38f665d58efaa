#include <wavefan/stepping/lookahead.h>

#include <wavefan/mesh/geometry/zones.h>
#include <wavefan/problem/boundaries/boundary_faces.h>

namespace wavefan
{
namespace
{
constexpr double tolerance = 5e-3;
constexpr unsigned most_halvings = 40;

/// A source that changes its variable by less than this share in a step does not count.
constexpr double negligible_change = 1e-9;

/// Of a cell or a face.
unsigned points_per_edge(const Scheme &scheme)
{
  return max(scheme.zones_per_edge(), 2U);
}

/// Follows some data through a step, at evenly spaced times.
class Sampler
{
public:
  Sampler(const std::size_t n_variables, const double time, const double dt, const double spacing)
      : n_variables_(n_variables), time_(time), dt_(dt),
        n_intervals_(unsigned(max(2., std::ceil(dt / spacing))))
  {}

  /// evaluate(values) gives the data at xt, and measure(values) makes sizes of them. Both
  /// sums gain means over the step. The times in xt are left at its end.
  template <typename Evaluate, typename Measure>
  void add(const Batch xt, const Evaluate &evaluate, const Measure &measure, double *departures,
           double *sizes)
  {
    const Buffer first(n_variables_, xt.size), last(first), now(first);
    const auto sample = [&](const double share, const Batch values) {
      std::ranges::fill(xt[3], time_ + share * dt_);
      evaluate(values);
    };
    const auto add_sizes = [&](const Batch values, const double weight) {
      measure(values);
      for (std::size_t v = 0; v < n_variables_; ++v)
        for (std::size_t i = 0; i < xt.size; ++i)
          sizes[v] += weight * abs(values(v, i));
    };

    sample(0, first);
    sample(1, last);
    const double weight = 1. / n_intervals_;
    for (unsigned k = 1; k < n_intervals_; ++k) {
      sample(k * weight, now);
      for (std::size_t v = 0; v < n_variables_; ++v)
        for (std::size_t i = 0; i < xt.size; ++i)
          departures[v] +=
              weight * abs(now(v, i) - first(v, i) - k * weight * (last(v, i) - first(v, i)));
      add_sizes(now, weight);
    }
    add_sizes(first, 0.5 * weight);
    add_sizes(last, 0.5 * weight);
    std::ranges::fill(xt[3], time_ + dt_);
  }

private:
  std::size_t n_variables_;
  double time_, dt_;
  unsigned n_intervals_;
};
} // namespace

template <typename Visit>
void Lookahead::for_each_face(const Scheme &scheme, const Visit &visit) const
{
  if (!problem_.boundaries.depend_on_time())
    return;
  for_each_boundary_face(grid_, points_per_edge(scheme), [&](const BoundaryFace &face) {
    const StateFunction *state = problem_.boundaries[face.part].prescribed();
    if (state == nullptr || !state->depends_on_time())
      return;
    const Buffer xt(4, face.points.size());
    for (std::size_t i = 0; i < xt.size; ++i)
      set_vector(xt, i, face.position(face.points[i]));
    visit(face.part, *state, xt);
  });
}

template <typename Visit>
void Lookahead::for_each_cell(const Scheme &scheme, const Visit &visit) const
{
  if (!problem_.sources.depend_on_time())
    return;
  const Scheme::Means means = scheme.stored_means();
  std::map<Shape, std::vector<Point>> points;
  for (const Shape shape : grid_.domain().shapes)
    points[shape] = centres_of_parts(shape, points_per_edge(scheme));

  const std::size_t n = points.begin()->second.size();
  const Buffer xt(4, n), states(problem_.equations->conserved(), n);
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    const Zones zones(grid_[c].geometry, scheme.zones_per_edge());
    const ConstBatch U = means(c);
    for (std::size_t i = 0; i < n; ++i) {
      set_vector(xt, i,
                 U.size > 1 ? zones.centroid(i)
                            : grid_[c].geometry.position(points[grid_[c].shape()][i]));
      copy(U.part(i % U.size, 1), states.part(i, 1));
    }
    visit(states, xt);
  }
}

// However long the steps are, the run is sampled at some hundreds of times, if that is cheap.
double Lookahead::spacing_of_samples(const Scheme &scheme) const
{
  constexpr double affordable_samples = 4e5;
  double n_points = 0;
  for_each_face(scheme, [&](auto, const auto &, const Batch xt) { n_points += double(xt.size); });
  n_points = grid_.ranks().sum(n_points);
  if (problem_.sources.depend_on_time())
    n_points += grid_.n_zones(points_per_edge(scheme));
  return end_time_ / clip(affordable_samples / max(n_points, 1.), 100., 5000.);
}

Lookahead::Course Lookahead::follow(const Scheme &scheme, const double time, const double dt,
                                    const double spacing) const
{
  const Equations &equations = *problem_.equations;
  const std::size_t n = equations.n_variables();
  const std::size_t of_sources = n * grid_.domain().boundaries.size();
  Course course{std::vector<double>(of_sources + n), std::vector<double>(of_sources + n)};
  Sampler sampler(n, time, dt, spacing);

  for_each_face(scheme, [&](const unsigned part, const StateFunction &state, const Batch xt) {
    sampler.add(
        xt, [&](const Batch U) { state.conserved(xt, U); },
        [&](const Batch U) { copy(equations.sizes(U), U); }, &course.departures[n * part],
        &course.sizes[n * part]);
  });

  SourceStep source_step(problem_.sources, equations);
  for_each_cell(scheme, [&](const ConstBatch U, const Batch xt) {
    const Buffer sizes = equations.sizes(U);
    for (std::size_t i = 0; i < sizes.all().size(); ++i)
      course.sizes[of_sources + i / U.size] += negligible_change * sizes.all()[i] / dt;
    sampler.add(
        xt, [&](const Batch S) { problem_.sources.evaluate(U, xt, S); }, [](Batch) {},
        &course.departures[of_sources], &course.sizes[of_sources]);

    // The step has been fitted to the sources at its start, so only a clear change counts.
    const double enough = 0.5 * dt / cfl_;
    std::vector steps(U.size, enough);
    source_step.limit(U, xt, as_batch(steps, U.size), Buffer(1, U.size));
    course.is_too_long_for_sources |= std::ranges::min(steps) < enough;
  });

  grid_.ranks().sum(course.departures);
  grid_.ranks().sum(course.sizes);
  course.is_too_long_for_sources = grid_.ranks().any(course.is_too_long_for_sources);
  return course;
}

double Lookahead::longest_step(const Scheme &scheme, const double time, const double proposed,
                               const unsigned n_beats) const
{
  if (!problem_.sources.depend_on_time() && !problem_.boundaries.depend_on_time())
    return proposed;
  const double spacing = min(spacing_of_samples(scheme), 0.5 * proposed / n_beats);
  const Course whole = follow(scheme, time, proposed, spacing);
  const auto is_too_long = [&](const Course &course, const double dt) {
    for (std::size_t i = 0; i < course.departures.size(); ++i)
      if (course.departures[i] * dt > tolerance * whole.sizes[i] * proposed)
        return true;
    return course.is_too_long_for_sources;
  };

  double dt = proposed;
  Course course = whole;
  for (unsigned n = 0; n < most_halvings && is_too_long(course, dt); ++n) {
    dt /= 2;
    const double wide_spacing = max(spacing, dt / 16); // which rules out most steps for less work
    course = follow(scheme, time, dt, wide_spacing);
    if (wide_spacing > spacing && !is_too_long(course, dt))
      course = follow(scheme, time, dt, spacing);
  }
  return dt;
}
} // namespace wavefan
