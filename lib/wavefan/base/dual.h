#pragma once

#include <wavefan/base/vector.h>

// Sacado's ties to Teuchos would make each user of a solver link MPI. Code that needs those ties
// must include Sacado before this header.
#include <Sacado_ConfigDefs.h>
#undef HAVE_SACADO_TEUCHOSCORE
#undef HAVE_SACADO_TEUCHOSCOMM
#undef HAVE_SACADO_TEUCHOSNUMERICS
#undef HAVE_SACADO_TEUCHOSKOKKOSCOMM
#include <Sacado_Fad_SFad.hpp>

namespace wavefan
{
/// A Number and n of its derivatives. Sacado does the calculus; this wrapper evaluates each of its
/// expressions at once and compares lane by lane, so that any formula for a Number takes a Dual.
template <typename Number, std::size_t n>
class Dual
{
public:
  Dual() = default;

  template <std::convertible_to<Number> Constant>
  Dual(const Constant &constant) : fad_(Number(constant))
  {}

  Dual(const Number &value, const Vector<Number, n> &derivatives) : fad_(value)
  {
    for (std::size_t i = 0; i < n; ++i)
      fad_.fastAccessDx(i) = derivatives[i];
  }

  const Number &value() const { return fad_.val(); }
  const Number &derivative(const std::size_t i) const { return fad_.fastAccessDx(i); }

  friend Dual operator-(const Dual &a) { return of(-a.fad_); }
  friend Dual operator+(const Dual &a, const Dual &b) { return of(a.fad_ + b.fad_); }
  friend Dual operator-(const Dual &a, const Dual &b) { return of(a.fad_ - b.fad_); }
  friend Dual operator*(const Dual &a, const Dual &b) { return of(a.fad_ * b.fad_); }
  friend Dual operator*(const double a, const Dual &b) { return of(Number(a) * b.fad_); }
  friend Dual operator*(const Dual &a, const double b) { return b * a; }
  friend Dual operator/(const Dual &a, const Dual &b) { return a * b.inverse(); }

  Dual &operator+=(const Dual &other) { return *this = *this + other; }
  Dual &operator-=(const Dual &other) { return *this = *this - other; }
  Dual &operator*=(const Dual &other) { return *this = *this * other; }
  Dual &operator/=(const Dual &other) { return *this = *this / other; }

  friend Dual sqrt(const Dual &a) { return of(sqrt(a.fad_)); }
  friend Dual exp(const Dual &a) { return of(exp(a.fad_)); }
  friend Dual log(const Dual &a) { return of(log(a.fad_)); }
  friend Dual pow(const Dual &a, const Dual &b) { return exp(b * log(a)); }

  friend Mask<Number> operator<(const Dual &a, const Dual &b) { return a.value() < b.value(); }
  friend Mask<Number> operator>(const Dual &a, const Dual &b) { return b < a; }
  friend Mask<Number> operator<=(const Dual &a, const Dual &b) { return a.value() <= b.value(); }
  friend Mask<Number> operator>=(const Dual &a, const Dual &b) { return b <= a; }

  friend Dual select(const Mask<Number> &condition, const Dual &a, const Dual &b)
  {
    return {wavefan::select(condition, a.value(), b.value()),
            Vector<Number, n>::generate([&](const std::size_t i) {
              return wavefan::select(condition, a.derivative(i), b.derivative(i));
            })};
  }

  friend Dual min(const Dual &a, const Dual &b) { return select(b < a, b, a); }
  friend Dual max(const Dual &a, const Dual &b) { return select(a < b, b, a); }
  friend Dual abs(const Dual &a) { return select(a < 0., -a, a); }

private:
  template <typename Expression>
  static Dual of(const Expression &expression)
  {
    Dual result;
    result.fad_ = expression;
    return result;
  }

  /// Sacado's quotient would divide once for each derivative.
  Dual inverse() const
  {
    const Number y = 1. / value();
    return of(y - (y * y) * (fad_ - value()));
  }

  Sacado::Fad::SFad<Number, int(n)> fad_;
};

/// A vector whose derivatives are zero.
template <std::size_t n, typename Number, std::size_t size>
Vector<Dual<Number, n>, size> as_constant(const Vector<Number, size> &a)
{
  return Vector<Dual<Number, n>, size>::generate([&](const std::size_t i) { return a[i]; });
}
} // namespace wavefan
