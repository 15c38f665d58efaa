#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/mesh/trees.h>
#include <wavefan/pnpm/options.h>

#include <memory>

namespace wavefan::pnpm
{
/// The operators of a reference cell, applied to a batch of cells at once.
///
/// They act on polynomials of degree M that are given by their values at the points of a rule for
/// their products: a component for each field, with no gaps between them. A residual holds means
/// over the cell against test functions. On a simplex those are the modes up to test_degree(), and
/// entry (k, v) is that of mode k and field v. On a hypercube they are the Lagrange polynomials of
/// the points, divided by their weights, and a residual is laid out like values.
class Element
{
public:
  Element(const Shape shape, const unsigned rule_degree, const Quadrature &face_rule)
      : shape(shape), reference(reference_cell(shape)), rule(quadrature(shape, rule_degree)),
        face_rule(face_rule)
  {}

  virtual ~Element() = default;

  virtual PackBuffer make_residual(std::size_t n_fields) const = 0;

  /// The derivative along reference direction d.
  virtual void differentiate(unsigned d, const ConstPackBatch &values, const PackBatch &slopes,
                             Write write) const = 0;

  /// The values at the points of face f.
  virtual void trace(unsigned f, const ConstPackBatch &values, const PackBatch &traces) const = 0;

  /// The mean of the values times each test function's derivative along d.
  virtual void test_volume(unsigned d, const ConstPackBatch &values, const PackBatch &residual,
                           Write write) const = 0;

  /// The mean over face f of the traces times each test function.
  virtual void test_face(unsigned f, const ConstPackBatch &traces, const PackBatch &residual,
                         Write write) const = 0;

  /// The values whose mean against any polynomial of degree M is that of the traces over face f.
  virtual void lift(unsigned f, const ConstPackBatch &traces, const PackBatch &values,
                    Write write) const = 0;

  /// The matrix that takes values to other points of the reference cell.
  virtual Matrix<double> interpolation(const std::vector<Point> &points) const = 0;

  const Shape shape;
  const ReferenceCell &reference;
  const Quadrature &rule;
  const Quadrature &face_rule;
};

/// Of the polynomials that the corrector tests with on faces and simplices. On a curved cell, the
/// modes of degree N are no polynomials of that degree in the reference cell.
inline unsigned test_degree(const Domain &domain, const Degrees degrees)
{
  return domain.order > 1 && degrees.N > 0 ? degrees.M : degrees.N;
}

/// Of the one rule for all faces of a mesh. Hypercubes need that of their points.
inline unsigned face_rule_degree(const Domain &domain, const Degrees degrees)
{
  const bool simplices_only = std::ranges::all_of(
      domain.shapes, [](const Shape shape) { return reference_cell(shape).is_simplex; });
  return (simplices_only ? test_degree(domain, degrees) : degrees.M) + degrees.M + 1;
}

inline const Quadrature &face_rule(const Domain &domain, const Degrees degrees)
{
  return quadrature(reference_cell(domain.shapes.front()).face_shape,
                    face_rule_degree(domain, degrees));
}

/// Total degree, with dense matrices. It tests up to the degree N.
std::unique_ptr<Element> make_simplex_element(Shape shape, Degrees degrees,
                                              const Quadrature &face_rule,
                                              bool is_revolved = false);

/// Degree M in each direction at Gauss points, one direction at a time.
std::unique_ptr<Element> make_tensor_element(Shape shape, unsigned M);
} // namespace wavefan::pnpm
