#include <wavefan/physics/equations.h>

#include <algorithm>

namespace wavefan
{
void Equations::to_primitive(const ConstBatch states, const Batch primitive) const
{
  recover(states, primitive);
  const std::vector<double> &units = variables().units;
  for (std::size_t v = 0; v < units.size(); ++v)
    for (std::size_t i = 0; i < states.size; ++i)
      primitive(v, i) *= units[v];
}

void Equations::to_conserved(const ConstBatch primitive, const Batch states) const
{
  const std::vector<double> &units = variables().units;
  for (std::size_t v = 0; v < units.size(); ++v)
    for (std::size_t i = 0; i < states.size; ++i)
      states(v, i) = primitive(v, i) / units[v];
  conserve(units.empty() ? primitive : states, states);
}

bool Equations::are_all_admissible(const ConstBatch states) const
{
  std::vector<double> verdicts(states.size);
  admissible(states, {verdicts.data(), states.size});
  return std::ranges::count(verdicts, 0.) == 0;
}
} // namespace wavefan
