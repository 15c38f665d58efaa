#pragma once

#include <wavefan/analysis/summary.h>
#include <wavefan/simulation/settings.h>

// Reasons to doubt a result that only the run itself can show. All functions are collective.

namespace wavefan
{
/// The total that repairs have changed most.
struct RepairedTotal
{
  std::string name;
  double share = 0;

  std::string describe() const;
};

/// A total counts as its initial value or as what it would be without repairs, whichever is larger.
/// That of a vector, which may be zero, counts as the integral of its size.
RepairedTotal most_repaired(const Grid &grid, const Equations &equations, const Scheme &scheme,
                            const Summary &summary);

/// Warnings of a fluid too slow for the scheme or too fast for its vertex solver, of a swirl that
/// has not kept its angular momentum, and of a solid that streams through the boundary.
std::vector<std::string> doubts_about_flow(const Settings &settings, const Grid &grid,
                                           const Scheme &scheme, double time,
                                           bool corrects_low_mach);

/// From some points of each cell. Both are 0 unless the system is a fluid.
struct InitialFlow
{
  InitialFlow(const Problem &problem, const Grid &grid);

  double mach = 0; ///< the largest
  double range_of_velocity = 0;
};
} // namespace wavefan
