#pragma once

#include <wavefan/base/pack_loop.h>

namespace wavefan
{
/// Two packs, or two masks, that go through each operation together. A formula that waits for one
/// root or quotient after the other keeps the processor twice as busy with them.
template <typename Half>
struct Pair
{
  mutable Half a, b; // see Vector for why they are mutable

  Pair() = default;
  Pair(const Half &a, const Half &b) : a(a), b(b) {}
  Pair(const double x) : a(x), b(x) {}

  using Truth = Pair<Mask<Pack>>;

  friend Pair operator+(const Pair &x, const Pair &y) { return {x.a + y.a, x.b + y.b}; }
  friend Pair operator-(const Pair &x, const Pair &y) { return {x.a - y.a, x.b - y.b}; }
  friend Pair operator*(const Pair &x, const Pair &y) { return {x.a * y.a, x.b * y.b}; }
  friend Pair operator/(const Pair &x, const Pair &y) { return {x.a / y.a, x.b / y.b}; }
  friend Pair operator-(const Pair &x) { return {-x.a, -x.b}; }
  Pair &operator+=(const Pair &y) { return *this = *this + y; }
  Pair &operator-=(const Pair &y) { return *this = *this - y; }

  friend Truth operator<(const Pair &x, const Pair &y) { return {x.a < y.a, x.b < y.b}; }
  friend Truth operator==(const Pair &x, const Pair &y) { return {x.a == y.a, x.b == y.b}; }
  friend Truth operator>(const Pair &x, const Pair &y) { return y < x; }
  friend Truth operator>=(const Pair &x, const Pair &y) { return {x.a >= y.a, x.b >= y.b}; }

  friend Pair sqrt(const Pair &x) { return {sqrt(x.a), sqrt(x.b)}; }
  friend Pair abs(const Pair &x) { return {abs(x.a), abs(x.b)}; }
  friend Pair min(const Pair &x, const Pair &y) { return {min(x.a, y.a), min(x.b, y.b)}; }
  friend Pair max(const Pair &x, const Pair &y) { return {max(x.a, y.a), max(x.b, y.b)}; }

  friend Pair select(const Truth &condition, const Pair &x, const Pair &y)
  {
    return {select(condition.a, x.a, y.a), select(condition.b, x.b, y.b)};
  }
};

using PackPair = Pair<Pack>;

struct PairCursor
{
  PackCursor a, b;

  template <std::size_t n>
  Vector<PackPair, n> load(const ConstBatch &batch) const
  {
    return Vector<PackPair, n>::generate([x = a.load<n>(batch), y = b.load<n>(batch)](
                                             const std::size_t c) { return PackPair(x[c], y[c]); });
  }

  template <std::size_t n>
  void store(const Vector<PackPair, n> &values, const Batch &batch) const
  {
    a.store(Vector<Pack, n>::generate([&](const std::size_t c) { return values[c].a; }), batch);
    b.store(Vector<Pack, n>::generate([&](const std::size_t c) { return values[c].b; }), batch);
  }
};

/// Like for_each_pack(). A last pack without a partner is paired with itself.
template <typename Body>
[[gnu::flatten]] void for_each_pair(const std::size_t size, const Body body)
{
  const auto at = [=](const std::size_t first) {
    return PackCursor{first, std::min(n_lanes, size - first)};
  };
  for (std::size_t first = 0; first < size; first += 2 * n_lanes)
    body(PairCursor{at(first), at(first + n_lanes < size ? first + n_lanes : first)});
}
} // namespace wavefan
