#pragma once

#include <wavefan/mesh/geometry/geometry.h>

// The scheme's rules are not exact for the metric of a curved cell, which would disturb a uniform
// flow. They are exact for its L2 projection, and that has the same integrals against all test
// functions. Each function gives it at the points of quadrature(shape, rule_degree).

namespace wavefan::pnpm
{
/// Of Geometry::area_normal(), times the circumference.
std::vector<Point> projected_normals(const Geometry &cell, unsigned face, unsigned rule_degree);

/// Of d xi_d / d x_k times the Jacobian's magnitude and the circumference, in entry 3d + k.
std::vector<Vector<double, 9>> projected_cofactors(const Geometry &cell, unsigned rule_degree);

/// Of the Jacobian's magnitude.
std::vector<double> projected_jacobians(const Geometry &cell, unsigned rule_degree);
} // namespace wavefan::pnpm
