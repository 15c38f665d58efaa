#include <wavefan/problem/repair.h>

#include <algorithm>

namespace wavefan
{
void repair(const Equations &equations, const ConstBatch old_state, const Batch state)
{
  const unsigned n = equations.n_variables();
  const auto becomes_physical = [&](const std::vector<double> &W) {
    equations.conserve({W.data(), 1}, state);
    return equations.are_all_admissible(state);
  };

  if (const std::optional<unsigned> B = equations.variables().magnetic_field) {
    constexpr unsigned pressure = 4;
    std::vector<double> old_W(n);
    std::vector<double> W(n);
    equations.recover(old_state, {old_W.data(), 1});
    equations.recover(state, {W.data(), 1});
    W[pressure] = old_W[pressure];
    for (unsigned v = *B; v < *B + 3; ++v)
      old_W[v] = state(v, 0);
    if (becomes_physical(W) || becomes_physical(old_W))
      return;
  }
  for (unsigned v = 0; v < n; ++v)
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
