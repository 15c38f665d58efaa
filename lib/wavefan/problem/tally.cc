#include <wavefan/problem/tally.h>

#include <algorithm>

namespace wavefan
{
Tally &Tally::operator+=(const Tally &other)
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
