#include <wavefan/adaptivity/jumps.h>

namespace wavefan::adaptivity
{
// The means round a jump depart from a line by a quarter of it at least, and a scheme divides that
// by up to 6 for its degree.
JumpFinder::JumpFinder(const Options &options, const Problem &problem, const Grid &grid)
    : problem_(problem), scales_(*problem.equations, grid.dim(), options.variables),
      least_jump_(4 * 6 * options.threshold)
{
  const Buffer W(problem.equations->primitive()), speed(1);
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    scales_.read(conserved_at(grid.centroid(c)), W, speed);
  scales_.calibrate(grid.ranks());
}

bool JumpFinder::finds_one_in(const Geometry &cell) const
{
  const Sample centre = sample_at(cell.position(cell.reference().centre()));
  return std::ranges::any_of(cell.reference().vertices, [&](const Point &corner) {
    return jumps_between(centre, sample_at(cell.position(corner)));
  });
}

Buffer JumpFinder::conserved_at(const Point &x) const
{
  Buffer U(problem_.equations->conserved());
  problem_.start().conserved(as_batch(join(x, 0.).entries), U);
  return U;
}

JumpFinder::Sample JumpFinder::sample_at(const Point &x) const
{
  Sample sample{x, std::vector<double>(problem_.equations->n_variables())};
  problem_.equations->recover(conserved_at(x), as_batch(sample.primitive));
  return sample;
}

double JumpFinder::contrast(const Sample &a, const Sample &b) const
{
  double most = 0;
  for (const unsigned v : scales_.variables()) {
    const double size = max(abs(a.primitive[v]), abs(b.primitive[v]));
    most = max(most, abs(a.primitive[v] - b.primitive[v]) / scales_.scale(v, size));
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
