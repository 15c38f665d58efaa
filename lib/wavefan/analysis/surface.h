#pragma once

#include <wavefan/problem/problem.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// The parts of the boundary that have a name, but for the axis.
std::set<unsigned> parts_named(const std::string &name, const Domain &domain);

/// A point on the boundary, and the share of its face that it stands for.
struct SurfacePoint
{
  Point xi, x;               ///< in the reference cell, and in space
  Point area;                ///< along the outward normal
  std::vector<double> rates; ///< at which the conserved variables leave through that area
};

/// Those of the rule of a flux. Their rates include that of an equilibrium, which the scheme leaves
/// out.
std::vector<SurfacePoint> points_of(const BoundaryFlux &flux, const Grid &grid,
                                    const Problem &problem);
} // namespace wavefan
