#include <wavefan/problem/repair.h>

#include <wavefan/base/simd.h>
#include <wavefan/problem/sizes.h>

#include <algorithm>
#include <numeric>

namespace wavefan
{
namespace
{
/// Returns whether it could.
bool restore_pressure(const Equations &fluid, const unsigned energy, const ConstBatch old_state,
                      const std::vector<double> &old_W, const Batch state)
{
  constexpr unsigned pressure = 4;
  std::vector<double> W(old_W.size());
  const auto is_enough = [&](const double E) {
    double is_physical = 0;
    state(energy, 0) = E;
    fluid.assess(state, 0, {W.data(), 1}, {&is_physical, 1}, {&is_physical, 1});
    return is_physical > 0 && W[pressure] >= old_W[pressure];
  };
  double low = state(energy, 0);
  double high = low + abs(old_state(energy, 0)) + old_W[pressure];
  if (!is_enough(high))
    return false;
  for (unsigned halving = 0; halving < 60; ++halving) {
    const double middle = std::midpoint(low, high);
    (is_enough(middle) ? high : low) = middle;
  }
  return is_enough(high);
}
} // namespace

void repair(const Equations &equations, const ConstBatch old_state, const Batch state)
{
  const Variables &variables = equations.variables();
  std::vector<double> W(equations.n_variables());
  equations.recover(old_state, {W.data(), 1});
  if (const std::optional<unsigned> energy = find_conserved(variables, "energy");
      energy && equations.is_fluid() && restore_pressure(equations, *energy, old_state, W, state))
    return;

  if (const std::optional<unsigned> B = variables.magnetic_field) {
    for (unsigned v = *B; v < *B + 4; ++v)
      W[v] = state(v, 0);
    equations.conserve({W.data(), 1}, state);
  } else
    for (unsigned v = 0; v < W.size(); ++v)
      state(v, 0) = old_state(v, 0);
}

bool replace_unphysical(const Equations &equations, const Batch means,
                        const std::function<void(Batch)> &find_within)
{
  std::vector<double> verdicts(means.size);
  equations.admissible(means, {verdicts.data(), means.size});
  if (std::ranges::count(verdicts, 0.) == 0)
    return false;
  std::vector<double> within(equations.n_variables() * means.size);
  find_within({within.data(), means.size});
  for (std::size_t i = 0; i < within.size(); ++i)
    if (verdicts[i % means.size] == 0)
      means(i / means.size, i % means.size) = within[i];
  return true;
}
} // namespace wavefan
