#pragma once

#include <wavefan/analysis/comparison.h>
#include <wavefan/analysis/summary.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
struct MeansOfCells
{
  std::vector<std::string> names;
  std::vector<double> rows; ///< on the root
};

/// Collective. What cells.csv has.
MeansOfCells gather_cell_table(const Grid &grid, const Equations &equations, Scheme &scheme);

/// Collective. cells.csv: a row for each cell, in one order for any ranks. Throws RunError.
void write_cell_table(const std::filesystem::path &file, const Grid &grid,
                      const Equations &equations, Scheme &scheme);

/// Collective. An exact solution along a mesh of lines, for plots. Throws RunError.
void write_exact_profile(const std::filesystem::path &file, const Grid &grid,
                         const Equations &equations, const ExactSolution &exact, double time);

/// The runs of a sweep, each under the value that its key had.
using SweepResults = Named<Summary>;

/// For the screen: the first variable's errors, and their orders where the number of cells changes.
std::string sweep_as_text(const std::string &key, const SweepResults &runs);

/// The same with every variable, at full precision.
std::string sweep_as_csv(const SweepResults &runs);
} // namespace wavefan
