#pragma once

#include <wavefan/problem/comparison.h>
#include <wavefan/problem/scheme.h>

namespace wavefan
{
/// Collective. cells.csv: a row for each cell, in the same order on any number of ranks.
/// Throws RunError.
void write_cell_table(const std::filesystem::path &file, const Grid &grid,
                      const Equations &equations, Scheme &scheme);

/// Collective. An exact solution along a mesh of lines, for plots. Throws RunError.
void write_exact_profile(const std::filesystem::path &file, const Grid &grid,
                         const Equations &equations, const ExactSolution &exact, double time);
} // namespace wavefan
