#pragma once

#include <wavefan/physics/gas.h>
#include <wavefan/physics/system.h>

namespace wavefan
{
/// The waves of a gas along n, at u - c, u and u + c. The middle one is the entropy wave and the
/// two shear waves together.
template <typename Number>
struct EulerWaves
{
  using State = Vector<Number, 5>;

  Vector3<Number> speeds;
  Vector3<Number> n;
  Vector3<Number> v;
  Number c;
  Number H; ///< the total enthalpy of a unit of mass
  PressureSlopes<Number> slopes;

  EulerWaves(const Vector3<Number> &v, const Number &c, const Number &h,
             const PressureSlopes<Number> &slopes, const Vector3<Number> &n)
      : speeds{dot(v, n) - c, dot(v, n), dot(v, n) + c}, n(n), v(v), c(c), H(h + 0.5 * dot(v, v)),
        slopes(slopes)
  {}

  /// The middle wave is what the acoustic ones leave of the jump.
  State combine(const Vector3<Number> &weights, const State &jump) const
  {
    const Number u = speeds[1];
    const Number d_rho = jump[0];
    const Vector3<Number> d_m = vector_at(jump, 1);
    const Number d_p =
        slopes.chi * d_rho + slopes.kappa * (jump[4] - dot(v, d_m) + 0.5 * dot(v, v) * d_rho);
    const Number rho_d_u = dot(d_m, n) - u * d_rho;
    const Number half_over_c2 = 0.5 / (c * c);
    const Number minus = (weights[0] - weights[1]) * (d_p - c * rho_d_u) * half_over_c2;
    const Number plus = (weights[2] - weights[1]) * (d_p + c * rho_d_u) * half_over_c2;

    // The acoustic eigenvectors are (1, v, H) -+ c (0, n, u).
    const Number even = plus + minus;
    const Number odd = (plus - minus) * c;
    return weights[1] * jump + join(even, even * v + odd * n, even * H + odd * u);
  }
};

/// The entropy and shear waves alone.
template <typename Number>
struct EulerContact
{
  Vector<Number, 1> speeds;
  EulerWaves<Number> all;

  Vector<Number, 5> combine(const Vector<Number, 1> &weights, const Vector<Number, 5> &jump) const
  {
    return all.combine({0., weights[0], 0.}, jump);
  }
};
} // namespace wavefan
