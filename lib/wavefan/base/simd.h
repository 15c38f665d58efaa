#pragma once

// GCC 12 warns of the deliberately undefined operands in its own AVX-512 intrinsics.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <experimental/simd>
#pragma GCC diagnostic pop

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace wavefan
{
/// As many doubles as the processor handles in one instruction, one in each lane.
#ifdef WAVEFAN_ONE_LANE
using Pack = std::experimental::simd<double, std::experimental::simd_abi::scalar>;
#else
using Pack = std::experimental::native_simd<double>;
#endif

inline constexpr std::size_t n_lanes = Pack::size();

/// The result of comparing two Numbers: bool for double, a lane mask for Pack.
template <typename Number>
using Mask = decltype(Number() < Number());

// With these in scope one unqualified formula serves double and Pack.
using std::abs;
using std::exp;
using std::log;
using std::max;
using std::min;
using std::pow;
using std::sqrt;
using std::experimental::all_of;
using std::experimental::any_of;

/// `condition ? a : b` in each lane.
inline double select(const bool condition, const double a, const double b)
{
  return condition ? a : b;
}

inline Pack select(const Pack::mask_type &condition, const Pack &a, Pack b)
{
  where(condition, b) = a;
  return b;
}

namespace internal
{
/// The compilers' own vectors, for what std::experimental::simd cannot say.
using Lanes = double __attribute__((vector_size(sizeof(Pack))));

inline Lanes lanes_of(const Pack &pack)
{
  return __builtin_bit_cast(Lanes, pack);
}
} // namespace internal

// The library's own min and max are marked finite-math-only. GCC spreads that mark to their
// callers, which then lose their NaNs and can inline nothing else.
inline Pack min(const Pack &a, const Pack &b)
{
  const internal::Lanes x = internal::lanes_of(a), y = internal::lanes_of(b);
  return __builtin_bit_cast(Pack, y < x ? y : x);
}
inline Pack max(const Pack &a, const Pack &b)
{
  const internal::Lanes x = internal::lanes_of(a), y = internal::lanes_of(b);
  return __builtin_bit_cast(Pack, y > x ? y : x);
}

/// The first n lanes.
inline Mask<Pack> first_lanes(const std::size_t n)
{
  return Pack([](const auto lane) { return double(lane); }) < double(n);
}

inline double least_lane(const Pack &pack)
{
  double least = pack[0];
  for (std::size_t lane = 1; lane < n_lanes; ++lane)
    least = min(least, pack[lane]);
  return least;
}

/// Calls body(i) for each i < n, written out. GCC keeps arrays in registers only then.
template <std::size_t n, typename Body>
void unrolled(const Body &body)
{
  [&]<std::size_t... i>(std::index_sequence<i...>)
  {
    (body(i), ...);
  }
  (std::make_index_sequence<n>());
}

template <typename Number>
Number square(const Number &x)
{
  return x * x;
}

template <typename Number>
Number clip(const Number &x, const Number &low, const Number &high)
{
  return min(max(x, low), high);
}

/// pow() goes through the lanes one by one, so small whole exponents are multiplied out.
template <typename Number>
Number power(const Number &x, const double exponent)
{
  if (exponent == 1 || exponent == 2 || exponent == 3)
    return exponent == 1 ? x : exponent == 2 ? x * x : x * x * x;
  return pow(x, Number(exponent));
}

inline Pack load_pack(const double *from)
{
  return {from, std::experimental::element_aligned};
}

inline void store_pack(const Pack &pack, double *to)
{
  pack.copy_to(to, std::experimental::element_aligned);
}
} // namespace wavefan
