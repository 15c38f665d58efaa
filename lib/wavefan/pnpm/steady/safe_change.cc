#include <wavefan/pnpm/steady/safe_change.h>

namespace wavefan::pnpm
{
SafeChange::SafeChange(const Equations &equations)
    : equations_(equations), U_(equations.conserved()), W_(equations.primitive()), change_of_W_(W_),
      next_W_(W_), speeds_(3), verdicts_(1)
{}

Pack SafeChange::operator()(const BatchState &old, const Pack &size_of_change, BatchState &next)
{
  // Below this the two kinds of change hardly differ, and round-off would do more harm.
  const Mask<Pack> is_large = size_of_change > 1e-4;
  if (!any_of(is_large))
    return 1.;

  const Variables &variables = equations_.variables();
  const std::size_t n = equations_.n_variables();
  const Pack epsilon = 1e-6 / max(size_of_change, Pack(1e-4));
  for (std::size_t v = 0; v < n; ++v)
    U_(v, 0) = old.mean(v, 0) + epsilon * (next.mean(v, 0) - old.mean(v, 0));
  equations_.assess(old.mean, 3, W_, verdicts_, speeds_);
  equations_.recover(U_, change_of_W_);
  for (std::size_t v = 0; v < n; ++v)
    change_of_W_(v, 0) = (change_of_W_(v, 0) - W_(v, 0)) / epsilon;

  Pack excess = 1.;
  for (const unsigned v : variables.positive) {
    const Pack rise =
        change_of_W_(v, 0) / (W_(v, 0) + (v == variables.pressure ? variables.stiffening : 0));
    excess = max(excess, max(rise, -2. * rise));
  }
  if (variables.velocity) {
    const Pack fastest = max(speeds_(0, 0), max(speeds_(1, 0), speeds_(2, 0)));
    const auto change_of_v = Vector3<Pack>::generate(
        [&](const std::size_t k) { return change_of_W_(*variables.velocity + k, 0); });
    excess = max(excess, 2. * norm(change_of_v) / (fastest + 1e-100));
  }

  // A system may have other limits, such as the speed of light.
  constexpr unsigned max_halvings = 20;
  Pack share = 1. / excess;
  for (unsigned halving = 0; halving <= max_halvings; ++halving) {
    for (std::size_t v = 0; v < n; ++v)
      next_W_(v, 0) = W_(v, 0) + share * change_of_W_(v, 0);
    equations_.primitive_admissible(next_W_, verdicts_);
    if (all_of(verdicts_(0, 0) > 0.))
      break;
    where(verdicts_(0, 0) == 0., share) *= halving < max_halvings ? 0.5 : 0.;
  }
  equations_.conserve(next_W_, U_);

  for (std::size_t i = 0; i < next.coefficients.size(); ++i)
    next.coefficients[i] =
        old.coefficients[i] + share * (next.coefficients[i] - old.coefficients[i]);
  next.update_mean();
  for (std::size_t v = 0; v < n; ++v)
    next.batch->space->shift(
        v, select(is_large && share > 0., U_(v, 0) - next.mean(v, 0), Pack(0.)), next.coefficients);
  return share;
}
} // namespace wavefan::pnpm
