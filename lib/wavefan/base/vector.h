#pragma once

#include <wavefan/base/simd.h>

#include <array>
#include <cstddef>
#include <limits>
#include <type_traits>

namespace wavefan
{
/// A few numbers that add and scale together: a state, a flux or a direction.
template <typename Number, std::size_t n>
struct Vector
{
  // GCC 12 keeps a const aggregate in memory, not in registers, unless it has a mutable member.
  // That would double the cost of a flux.
  mutable std::array<Number, n> entries;

  Number &operator[](const std::size_t i) { return entries[i]; }
  const Number &operator[](const std::size_t i) const { return entries[i]; }

  /// The vector whose i-th entry is entry(i).
  template <typename Function>
  static Vector generate(const Function &entry)
  {
    return [&]<std::size_t... i>(std::index_sequence<i...>)
    {
      return Vector{{Number(entry(i))...}};
    }
    (std::make_index_sequence<n>());
  }

  static Vector zero()
  {
    return generate([](std::size_t) { return Number(0.); });
  }

  friend Vector operator+(const Vector &a, const Vector &b)
  {
    return generate([&](const std::size_t i) { return a[i] + b[i]; });
  }

  friend Vector operator-(const Vector &a, const Vector &b)
  {
    return generate([&](const std::size_t i) { return a[i] - b[i]; });
  }

  friend Vector operator-(const Vector &a)
  {
    return generate([&](const std::size_t i) { return -a[i]; });
  }

  friend Vector operator*(const Number &factor, const Vector &a)
  {
    return generate([&](const std::size_t i) { return factor * a[i]; });
  }

  friend Vector operator/(const Vector &a, const Number &divisor)
  {
    return Number(1. / divisor) * a;
  }

  Vector &operator+=(const Vector &other) { return *this = *this + other; }
  Vector &operator-=(const Vector &other) { return *this = *this - other; }
};

/// Space has three components in every dimension; the unused ones of a normal are zero.
template <typename Number>
using Vector3 = Vector<Number, 3>;

using Point = Vector3<double>;

template <typename Number = double>
Vector3<Number> unit_vector(const std::size_t axis)
{
  return Vector3<Number>::generate([=](const std::size_t k) { return k == axis ? 1. : 0.; });
}

template <typename Number, std::size_t n>
Number dot(const Vector<Number, n> &a, const Vector<Number, n> &b)
{
  Number sum = a[0] * b[0];
  unrolled<n - 1>([&](const std::size_t i) { sum += a[i + 1] * b[i + 1]; });
  return sum;
}

template <typename Number, std::size_t n>
Number norm(const Vector<Number, n> &a)
{
  return sqrt(dot(a, a));
}

template <typename Number>
Vector3<Number> cross(const Vector3<Number> &a, const Vector3<Number> &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// The entries first, first + 1 and first + 2 of a state, as a vector in space.
template <typename Number, std::size_t n>
Vector3<Number> vector_at(const Vector<Number, n> &state, const std::size_t first)
{
  return {state[first], state[first + 1], state[first + 2]};
}

namespace internal
{
template <typename Number>
Vector<Number, 1> as_vector(const Number &x)
{
  return {x};
}

template <typename Number, std::size_t n>
const Vector<Number, n> &as_vector(const Vector<Number, n> &a)
{
  return a;
}

template <typename Number, std::size_t n, std::size_t m>
Vector<Number, n + m> concatenate(const Vector<Number, n> &a, const Vector<Number, m> &b)
{
  return Vector<Number, n + m>::generate(
      [&](const std::size_t i) { return i < n ? a[i] : b[i - n]; });
}
} // namespace internal

/// Numbers and vectors, one after the other, as one vector.
template <typename First, typename... Others>
auto join(const First &first, const Others &...others)
{
  if constexpr (sizeof...(Others) == 0)
    return internal::as_vector(first);
  else
    return internal::concatenate(internal::as_vector(first), join(others...));
}

template <typename Number, std::size_t n>
Mask<Number> is_finite(const Vector<Number, n> &a)
{
  return dot(a, a) <= std::numeric_limits<double>::max();
}

template <typename Number, std::size_t n>
Vector<Number, n> select(const Mask<Number> &condition, const Vector<Number, n> &a,
                         const Vector<Number, n> &b)
{
  return Vector<Number, n>::generate(
      [&](const std::size_t i) { return select(condition, a[i], b[i]); });
}
} // namespace wavefan
