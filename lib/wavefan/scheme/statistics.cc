#include <wavefan/scheme/statistics.h>

#include <algorithm>
#include <utility>

namespace wavefan
{
void Outflow::add(const unsigned part, const unsigned variable, const double amount)
{
  std::vector<double> &amounts = parts[part];
  amounts.resize(std::max<std::size_t>(amounts.size(), variable + 1));
  amounts[variable] += amount;
}

Outflow &Outflow::operator+=(const Outflow &other)
{
  for (const auto &[part, amounts] : other.parts)
    for (unsigned v = 0; v < amounts.size(); ++v)
      add(part, v, amounts[v]);
  return *this;
}

// Kahan's sum: a steady inflow rounds the same way in every step.
void Statistics::add(const Outflow &of_step)
{
  for (std::size_t v = 0; v < outflow.size(); ++v) {
    double term = lost_outflow[v];
    for (const auto &[part, amounts] : of_step.parts)
      term += amounts[v];
    const double before = std::exchange(outflow[v], outflow[v] + term);
    lost_outflow[v] = term - (outflow[v] - before);
  }
}

Statistics &Statistics::operator+=(const Statistics &other)
{
  const auto add = [](std::vector<double> &sums, const std::vector<double> &terms) {
    for (std::size_t v = 0; v < std::min(sums.size(), terms.size()); ++v)
      sums[v] += terms[v];
  };
  add(outflow, other.outflow);
  add(lost_outflow, other.lost_outflow);
  add(repairs, other.repairs);
  limited_cells += other.limited_cells;
  first_order_cells += other.first_order_cells;
  repaired_cells += other.repaired_cells;
  return *this;
}
} // namespace wavefan
