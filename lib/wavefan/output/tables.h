#pragma once

#include <wavefan/problem/scheme.h>

#include <filesystem>

namespace wavefan
{
/// history.csv: the time, the step, the totals and the minima, a row now and then.
class History
{
public:
  /// Collective. Writes the header, and keeps the rows of an earlier run up to a step. Throws
  /// RunError.
  History(std::filesystem::path file, const Grid &grid, const Equations &equations,
          std::optional<std::size_t> kept_until);

  /// Collective. Adds a row, unless the last one is of this step. Throws RunError.
  void record(Scheme &scheme, std::size_t step, double time, double dt);

private:
  std::filesystem::path file_;
  const Grid &grid_;
  const Equations &equations_;
  std::optional<std::size_t> last_step_;
};

/// Collective. cells.csv: a row for each cell, in the same order on any number of ranks.
/// Throws RunError.
void write_cell_table(const std::filesystem::path &file, const Grid &grid,
                      const Equations &equations, Scheme &scheme);
} // namespace wavefan
