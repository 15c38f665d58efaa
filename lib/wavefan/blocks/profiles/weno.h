#pragma once

#include <wavefan/base/vector.h>

// Reconstruction along one axis, from the means of five zones. Polynomials are in the middle
// zone's coordinate xi, from -1/2 to 1/2, and their coefficients belong to the Legendre modes
// xi, xi^2 - 1/12, xi^3 - 3 xi / 20 and xi^4 - 3 xi^2 / 14 + 3 / 560.

namespace wavefan::blocks
{
/// The xi of the six faces of five zones.
template <typename Position>
using Spacing = Vector<Position, 6>;

inline Spacing<double> even_spacing()
{
  return {-2.5, -1.5, -0.5, 0.5, 1.5, 2.5};
}

/// From the widths of the zones, over that of the middle one.
template <typename Number>
Spacing<Number> spacing_of(const Vector<Number, 5> &w)
{
  return {-0.5 - w[1] - w[0], -0.5 - w[1], -0.5, 0.5, 0.5 + w[3], 0.5 + w[3] + w[4]};
}

template <typename Number>
Number minmod(const Number &a, const Number &b)
{
  return clip(a, min(b, Number(0.)), max(b, Number(0.)));
}

/// The polynomials that have the means of some of the five zones. Each is the derivative of
/// Newton's polynomial through the integral of the data.
template <typename Number, typename Position>
class PlaneFits
{
public:
  using Modes = Vector<Number, 4>;

  PlaneFits(const Vector<Number, 5> &means, const Spacing<Position> &faces)
      : u_(means), e_(faces), D2_(divided(u_)), D3_(divided(D2_))
  {}

  Number mean() const { return u_[2]; }

  /// That of the middle quadratic.
  Number central_slope() const
  {
    const Position share = e_[1] / (e_[1] - e_[4]);
    return 2. * (1. - share) / (e_[3] - e_[1]) * (u_[2] - u_[1]) +
           2. * share / (e_[4] - e_[2]) * (u_[3] - u_[2]);
  }

  /// Of the lines through the zone below, and the one above.
  Vector<Number, 2> one_sided_slopes() const { return {2. * D2_[1], 2. * D2_[2]}; }

  /// Those with which the lower face has the mean of the zone below, and the upper one likewise.
  Vector<Number, 2> steepest_slopes() const { return {2. * (u_[2] - u_[1]), 2. * (u_[3] - u_[2])}; }

  /// Of the three zones from `first` on.
  template <std::size_t first>
  Modes quadratic() const
  {
    const Number linear = first < 2 ? D2_[1] - e_[1] * D3_[first] : D2_[2] - e_[4] * D3_[2];
    return {2. * linear, 3. * D3_[first], 0., 0.};
  }

  Modes quartic() const
  {
    // The integral is (xi^2 - 1/4) (g0 + g1 xi + g2 xi^2 + g3 xi^3), beside a linear part.
    const Vector<Number, 2> D4 = divided(D3_);
    const Number g3 = divided(D4)[0];
    const Number c0 = D4[0] - e_[0] * g3;
    const Number b0 = D3_[1] - e_[4] * c0;
    const Number b1 = c0 - e_[4] * g3;
    const Number g0 = D2_[1] - e_[1] * b0;
    const Number g1 = b0 - e_[1] * b1;
    const Number g2 = b1 - e_[1] * g3;
    return {2. * g0 + 0.1 * g2, 3. * g1 + 9. / 28 * g3, 4. * g2, 5. * g3};
  }

private:
  /// The next divided differences of the integral. The means are its first ones.
  template <std::size_t n>
  Vector<Number, n - 1> divided(const Vector<Number, n> &D) const
  {
    return Vector<Number, n - 1>::generate(
        [&](const std::size_t j) { return (D[j + 1] - D[j]) * (1. / (e_[j + 7 - n] - e_[j])); });
  }

  Vector<Number, 5> u_;
  Spacing<Position> e_;
  Vector<Number, 4> D2_;
  Vector<Number, 3> D3_;
};

/// The limited polynomials of a zone, from its PlaneFits or RingFits.
template <typename Fits>
class Stencil : public Fits
{
public:
  using Modes = typename Fits::Modes;
  using Number = decltype(std::declval<Fits>().mean());
  using Fits::central_slope;
  using Fits::quartic;

  explicit Stencil(const Fits &fits) : Fits(fits) {}

  Number minmod_slope() const
  {
    const auto [below, above] = Fits::one_sided_slopes().entries;
    return minmod(below, above);
  }

  /// Van Leer's (1977) monotonised central slope.
  Number mc_slope() const
  {
    const auto [below, above] = Fits::steepest_slopes().entries;
    return clip(central_slope(), min(max(below, above), Number(0.)),
                max(min(below, above), Number(0.)));
  }

  /// For data that are limited modes themselves. Beside their own size a small slope makes no new
  /// oscillation, so their crests need not be clipped.
  Number relaxed_mc_slope() const
  {
    const Number room = 0.1 * abs(Fits::mean());
    return clip(central_slope(), mc_slope() - room, mc_slope() + room);
  }

  /// What smooth data get, in a scheme that keeps the modes up to a degree. Below degree 3 the
  /// quartic's first modes alone have too little dissipation: vertex fluxes would let noise grow,
  /// and a field loop would get streaks. The central quadratic alone has more than is needed.
  Modes unlimited(const int degree) const
  {
    return degree == 3 ? quartic() : 0.6 * quartic() + 0.4 * Fits::template quadratic<1>();
  }

  /// WENO of adaptive order, Balsara, Garain & Shu (2016): the unlimited polynomial where the
  /// quartic is smooth, and the smoothest of the three quadratics where it is not.
  Modes weno(const int degree) const
  {
    constexpr double gamma_high = 0.85;
    constexpr double gamma_centre = 0.85 * (1 - gamma_high);
    constexpr double gamma_side = 0.5 * (1 - gamma_high - gamma_centre);

    const Modes high = unlimited(degree);
    const Modes left = Fits::template quadratic<0>();
    const Modes centre = Fits::template quadratic<1>();
    const Modes right = Fits::template quadratic<2>();
    const Vector<Number, 4> sizes{roughness(quartic()), roughness(left), roughness(centre),
                                  roughness(right)};

    // As shares of their sum they have no unit, and their products stay in range.
    const Number over_sum = 1. / (sizes[0] + (sizes[1] + sizes[3]) + sizes[2] + 1e-290);
    const auto beta = Vector<Number, 4>::generate(
        [&](const std::size_t k) { return sizes[k] * over_sum + 1e-20; });
    const Number tau =
        (abs(beta[0] - beta[2]) + (abs(beta[0] - beta[1]) + abs(beta[0] - beta[3]))) * (1. / 3);

    // The weights gamma_k (1 + (tau / beta_k)^2), on their common denominator.
    const Number inner = beta[0] * beta[2];
    const Number outer = beta[1] * beta[3];
    const auto boost = [&](const Number &others) {
      return square(inner * outer) + square(tau * others);
    };
    const Number w_high = boost(beta[2] * outer);
    const Number w_left = gamma_side * boost(beta[3] * inner);
    const Number w_centre = gamma_centre * boost(beta[0] * outer);
    const Number w_right = gamma_side * boost(beta[1] * inner);
    return (w_high * high + (w_centre - gamma_centre * w_high) * centre +
            ((w_left - gamma_side * w_high) * left + (w_right - gamma_side * w_high) * right)) /
           (gamma_high * w_high + w_centre + (w_left + w_right));
  }

private:
  /// The smoothness indicator of Jiang & Shu (1996).
  static Number roughness(const Modes &u)
  {
    return square(u[0] + 0.1 * u[2]) + 13. / 3 * square(u[1] + 123. / 455 * u[3]) +
           781. / 20 * square(u[2]) + 1421461. / 2275 * square(u[3]);
  }
};
} // namespace wavefan::blocks
