#pragma once

#include <wavefan/base/vector.h>

namespace wavefan
{
/// A 3 x 3 matrix in space, by rows.
template <typename Number>
struct Tensor
{
  Vector3<Number> x;
  Vector3<Number> y;
  Vector3<Number> z;

  friend Tensor operator+(const Tensor &a, const Tensor &b)
  {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }

  friend Tensor operator-(const Tensor &a, const Tensor &b)
  {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }

  friend Tensor operator*(const Number &factor, const Tensor &a)
  {
    return {factor * a.x, factor * a.y, factor * a.z};
  }

  friend Vector3<Number> operator*(const Tensor &a, const Vector3<Number> &v)
  {
    return {dot(a.x, v), dot(a.y, v), dot(a.z, v)};
  }

  friend Vector3<Number> operator*(const Vector3<Number> &v, const Tensor &a)
  {
    return v[0] * a.x + v[1] * a.y + v[2] * a.z;
  }

  Number trace() const { return x[0] + y[1] + z[2]; }
  Number determinant() const { return dot(x, cross(y, z)); }
  Number norm_squared() const { return dot(x, x) + dot(y, y) + dot(z, z); }

  /// The determinant times the transposed inverse.
  Tensor cofactors() const { return {cross(y, z), cross(z, x), cross(x, y)}; }

  Tensor times_own_transpose() const { return {*this * x, *this * y, *this * z}; }

  Tensor deviator() const
  {
    const Number mean = (1. / 3) * trace();
    return {{x[0] - mean, x[1], x[2]}, {y[0], y[1] - mean, y[2]}, {z[0], z[1], z[2] - mean}};
  }
};

template <typename Number>
Tensor<Number> outer(const Vector3<Number> &a, const Vector3<Number> &b)
{
  return {a[0] * b, a[1] * b, a[2] * b};
}

/// The nine entries of a state from `first` on.
template <typename Number, std::size_t n>
Tensor<Number> tensor_at(const Vector<Number, n> &state, const std::size_t first)
{
  return {vector_at(state, first), vector_at(state, first + 3), vector_at(state, first + 6)};
}

/// Of a symmetric tensor, by Wolkowicz & Styan (1980). It is exact if the two others are equal.
template <typename Number>
Number largest_eigenvalue_bound(const Tensor<Number> &a)
{
  return (1. / 3) * a.trace() + sqrt((2. / 3) * a.deviator().norm_squared());
}

/// Of a symmetric tensor, from the least to the largest.
template <typename Number>
Vector3<Number> eigenvalues(const Tensor<Number> &a)
{
  // Those of the deviator solve x^3 - J2 x - J3 = 0. The one that has the sign of J3 is apart from
  // the others, and Newton's method finds it from outside.
  const Tensor<Number> deviator = a.deviator();
  const Number J2 = 0.5 * deviator.norm_squared();
  const Number J3 = deviator.determinant();
  Number x = sqrt((4. / 3) * J2);
  for (unsigned step = 0; step < 4; ++step)
    x = (2. * x * x * x + abs(J3)) / (3. * x * x - J2 + 1e-300);

  const Number gap = sqrt(max(J2 - 0.75 * x * x, 0.));
  const Vector3<Number> roots{-0.5 * x - gap, -0.5 * x + gap, x};
  const Number mean = (1. / 3) * a.trace();
  return Vector3<Number>{mean, mean, mean} +
         select(J3 >= 0., roots, -Vector3<Number>{roots[2], roots[1], roots[0]});
}
} // namespace wavefan
