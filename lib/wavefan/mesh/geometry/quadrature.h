#pragma once

#include <wavefan/mesh/geometry/shape.h>

#include <vector>

namespace wavefan
{
/// A rule for the mean over a reference cell: its weights are positive and sum to one.
struct Quadrature
{
  std::vector<Point> points;
  std::vector<double> weights;

  unsigned size() const { return points.size(); }
};

inline constexpr unsigned max_quadrature_degree = 14;

/// A rule that is exact to this degree: total on simplices, in each direction on hypercubes, where
/// it is Gauss's with x running fastest. On shapes that can be faces it is fully symmetric.
const Quadrature &quadrature(Shape shape, unsigned degree);

/// Of the rule for products of two polynomials of degree M. In a ring they have the radius as a
/// third factor. From M = 4 on, DG on triangles at the axis is unstable unless that is exact too.
inline unsigned degree_for_products(const unsigned M, const bool is_revolved)
{
  return 2 * M + (is_revolved && M >= 4 ? 1 : 0);
}

/// The n points of the Gauss-Radau rule on [0, 1] that includes 0.
std::vector<double> radau_points(unsigned n);
} // namespace wavefan
