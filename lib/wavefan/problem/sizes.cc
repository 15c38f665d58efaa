#include <wavefan/problem/sizes.h>

#include <wavefan/base/simd.h>

namespace wavefan
{
void find_sizes(const Equations &equations, const ConstBatch states, const Batch sizes)
{
  const Variables &variables = equations.variables();
  std::vector<double> storage(4 * states.size);
  const Batch speeds(storage.data(), states.size);
  equations.assess(states, 3, sizes, speeds.from_component(3), speeds);
  equations.scales(states, sizes);

  const std::optional<unsigned> energy = find_conserved(variables, "energy");
  for (std::size_t i = 0; i < states.size; ++i) {
    const double rho = sizes(0, i);
    const double s = max({speeds(0, i), speeds(1, i), speeds(2, i)});
    const auto raise = [&](const unsigned first, const unsigned n, const double least) {
      for (unsigned v = first; v < first + n; ++v)
        sizes(v, i) = max(sizes(v, i), least);
    };
    if (!variables.vectors.empty())
      raise(variables.vectors.front().first, 3, rho * s);
    if (variables.magnetic_field)
      raise(*variables.magnetic_field, 4, sqrt(rho) * s);
    if (energy)
      raise(*energy, 1, rho * s * s);
  }
}

std::optional<unsigned> find_conserved(const Variables &variables, const std::string &name)
{
  const auto found = std::ranges::find(variables.conserved, name);
  if (found == variables.conserved.end())
    return std::nullopt;
  return found - variables.conserved.begin();
}
} // namespace wavefan
