#include <wavefan/adaptivity/jumps.h>

namespace wavefan::adaptivity
{
// The means round a jump depart from a line by a quarter of it at least, and a scheme divides that
// by up to 6 for its degree.
JumpFinder::JumpFinder(const Options &options, const Problem &problem, const Grid &grid)
    : problem_(problem), gauge_(*problem.equations, grid.dim(), options.variables),
      least_jump_(4 * 6 * options.threshold)
{
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    std::vector<double> state = conserved_at(grid.centroid(c));
    double speed = 0;
    gauge_.read({state.data(), 1}, {state.data(), 1}, &speed);
  }
  gauge_.calibrate(grid.ranks());
}

bool JumpFinder::finds_one_in(const Geometry &cell) const
{
  const Sample centre = sample_at(cell.position(cell.reference().centre()));
  return std::ranges::any_of(cell.reference().vertices, [&](const Point &corner) {
    return jumps_between(centre, sample_at(cell.position(corner)));
  });
}

std::vector<double> JumpFinder::conserved_at(const Point &x) const
{
  std::vector<double> state(problem_.equations->n_variables());
  const Vector<double, 4> event = join(x, 0.);
  problem_.initial_state->conserved({event.entries.data(), 1}, {state.data(), 1});
  return state;
}

JumpFinder::Sample JumpFinder::sample_at(const Point &x) const
{
  Sample sample{x, conserved_at(x)};
  const Batch values(sample.primitive.data(), 1);
  problem_.equations->recover(values, values);
  return sample;
}

double JumpFinder::contrast(const Sample &a, const Sample &b) const
{
  double most = 0;
  for (const unsigned v : gauge_.variables()) {
    const double size = max(abs(a.primitive[v]), abs(b.primitive[v]));
    most = max(most, abs(a.primitive[v] - b.primitive[v]) / gauge_.scale(v, size));
  }
  return most;
}

// Under bisection a jump keeps its height, and a steep slope loses it.
bool JumpFinder::jumps_between(Sample a, Sample b) const
{
  constexpr unsigned n_bisections = max_depth + 8;
  const double least = max(least_jump_, 0.25 * contrast(a, b));
  for (unsigned i = 0; contrast(a, b) > least; ++i) {
    if (i == n_bisections)
      return true;
    Sample middle = sample_at(0.5 * (a.x + b.x));
    Sample &nearer = contrast(a, middle) < contrast(middle, b) ? a : b;
    nearer = std::move(middle);
  }
  return false;
}
} // namespace wavefan::adaptivity
