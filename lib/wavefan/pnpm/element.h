#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/mesh/quadrature.h>
#include <wavefan/pnpm/options.h>

#include <memory>

namespace wavefan::pnpm
{
/// The operators of a reference cell, applied to a batch of cells at once.
///
/// They act on polynomials of degree M that are given by their values at the points of a rule of
/// degree 2M. Several fields follow one another in memory. A residual holds means over the cell
/// against test functions: on a simplex the modes of degree N, laid out like a modal solution;
/// on a hypercube the Lagrange polynomials of the points, divided by their weights.
class Element
{
public:
  Element(const Shape shape, const unsigned M, const Quadrature &face_rule)
      : shape(shape), reference(reference_cell(shape)), rule(quadrature(shape, 2 * M)),
        face_rule(face_rule)
  {}

  virtual ~Element() = default;

  /// The derivative along reference direction d.
  virtual void differentiate(unsigned d, std::size_t n_fields, const Pack *values, Pack *slopes,
                             Write write) const = 0;

  /// The values at the points of face f.
  virtual void trace(unsigned f, std::size_t n_fields, const Pack *values, Pack *traces) const = 0;

  /// The mean of the values times each test function's derivative along d.
  virtual void test_volume(unsigned d, std::size_t n_fields, const Pack *values, Pack *residual,
                           Write write) const = 0;

  /// The mean over face f of the traces times each test function.
  virtual void test_face(unsigned f, std::size_t n_fields, const Pack *traces, Pack *residual,
                         Write write) const = 0;

  /// The matrix that takes values to other points of the reference cell.
  virtual Matrix<double> interpolation(const std::vector<Point> &points) const = 0;

  const Shape shape;
  const ReferenceCell &reference;
  const Quadrature &rule;
  const Quadrature &face_rule;
};

/// Of the one rule for all faces of a mesh of these shapes. Hypercubes need that of their points.
inline unsigned face_rule_degree(const std::vector<Shape> &shapes, const Degrees degrees)
{
  const bool simplices_only = std::ranges::all_of(
      shapes, [](const Shape shape) { return reference_cell(shape).is_simplex; });
  return (simplices_only ? degrees.N : degrees.M) + degrees.M + 1;
}

inline const Quadrature &face_rule(const std::vector<Shape> &shapes, const Degrees degrees)
{
  return quadrature(reference_cell(shapes.front()).face_shape, face_rule_degree(shapes, degrees));
}

/// Total degree, with dense matrices.
std::unique_ptr<Element> make_simplex_element(Shape shape, Degrees degrees,
                                              const Quadrature &face_rule);

/// Degree M in each direction at Gauss points, one direction at a time.
std::unique_ptr<Element> make_tensor_element(Shape shape, unsigned M);
} // namespace wavefan::pnpm
