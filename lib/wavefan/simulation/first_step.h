#pragma once

#include <wavefan/scheme/cycle.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// Collective. A line on the step that a scheme will take next, the cell that sets it, and how far
/// that lies below the median cell's.
std::string describe_step(const Grid &grid, const Scheme &scheme, double cfl, double longest_step);

/// Collective. A line on the clusters that the flow has now, and on the gain to expect; or none if
/// all cells allow about the same step.
std::string describe_local_steps(const Grid &grid, const Scheme &scheme,
                                 const LocalStepRules &rules);
} // namespace wavefan
