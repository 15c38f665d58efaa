#pragma once

#include <wavefan/physics/burgers.h>
#include <wavefan/physics/euler.h>
#include <wavefan/riemann/face/side.h>

namespace wavefan
{
/// Osher & Solomon (1982): F = F_L + integral of A^- dU along simple waves, in their original
/// order, which leaves U_L on the fastest one. Along each wave the integral is the change of F over
/// the part where its speed is negative.
///
/// In a violent collision this path runs through a vacuum, and the flux is poor but finite.
struct OsherSolomon
{
  static constexpr const char *name = "osher solomon";
  static constexpr const char *description = "the classical Osher flux along simple waves";

  template <typename Number>
  Vector<Number, 1> operator()(const Burgers &burgers, const Side<Burgers, Number> &L,
                               const Side<Burgers, Number> &R, const Vector3<Number> &n) const
  {
    const auto none = Vector<Number, 1>::zero();
    return select(burgers.speed(L.W, n) > 0., L.F, none) +
           select(burgers.speed(R.W, n) < 0., R.F, none);
  }

  template <typename Number>
  Vector<Number, 5> operator()(const Euler<> &euler, const Side<Euler<>, Number> &L,
                               const Side<Euler<>, Number> &R, const Vector3<Number> &n) const
  {
    const double gamma = euler.gas.gamma;
    const Number c_L = euler.sound_speed(L.W);
    const Number c_R = euler.sound_speed(R.W);
    const Number d_u = dot(vector_at(R.W, 1) - vector_at(L.W, 1), n);

    // The two isentropes meet at one pressure, where c / c_K = (p / p_K)^z.
    const Number H = power(L.W[4] / R.W[4], (gamma - 1) / (2 * gamma));
    const Number ratio_L = max((c_L + c_R + 0.5 * (gamma - 1) * d_u) / (c_L + c_R * H), 0.);

    // The right wave is the left one seen from the other side.
    const Wave<Number> left = follow(euler, L, n, ratio_L);
    const Wave<Number> right = follow(euler, {R.U, R.W, -R.F}, -n, ratio_L * H);
    return L.F + left.leftward + (R.F - right.leftward) -
           select(left.u_end - right.u_end >= 0., -right.F_end, left.F_end);
  }

private:
  template <typename Number>
  struct Wave
  {
    Vector<Number, 5> leftward; ///< the integral of A^- dU
    Vector<Number, 5> F_end;
    Number u_end;
  };

  /// Along the wave at u + c, on which u - 2 c / (gamma - 1) is constant, until c has changed by
  /// this ratio.
  template <typename Number>
  static Wave<Number> follow(const Euler<> &euler, const Side<Euler<>, Number> &K,
                             const Vector3<Number> &n, const Number &ratio)
  {
    const double gamma = euler.gas.gamma;
    const Number u = dot(vector_at(K.W, 1), n);
    const Number c = euler.sound_speed(K.W);
    const auto d_u = [&](const Number &r) { return 2 / (gamma - 1) * c * (r - 1.); };
    const auto flux_at = [&](const Number &r) {
      const Number compression = power(r, 2 / (gamma - 1));
      const Vector<Number, 5> W =
          join(K.W[0] * compression, vector_at(K.W, 1) + d_u(r) * n, K.W[4] * compression * r * r);
      return euler.flux(euler.conserved(W), W, n);
    };

    // u + c rises with c, so it is negative below the sonic ratio.
    const Number sonic = max((2. - (gamma - 1) * u / c) * (1 / (gamma + 1)), 0.);
    const Vector<Number, 5> F_end = flux_at(ratio);
    const Vector<Number, 5> F_sonic = flux_at(min(sonic, max(ratio, 1.)));
    return {select(ratio < sonic, F_end, F_sonic) - select(1. < sonic, K.F, F_sonic), F_end,
            u + d_u(ratio)};
  }
};
} // namespace wavefan
