#pragma once

#include <wavefan/physics/euler.h>
#include <wavefan/riemann/face/side.h>

namespace wavefan
{
/// Toro, Spruce & Speares (1994): the HLL fan, split by a contact at the speed S_M of Batten et
/// al. (1997). On the side K of the contact that holds the face,
///   F = F_K + S_K (U*_K - U_K),
/// with S_K clamped to zero where the flow is supersonic.
struct Hllc
{
  static constexpr const char *name = "hllc";
  static constexpr const char *description = "HLL with a contact: sharp, positive and cheap";

  template <typename Number>
  Euler::State<Number> operator()(const Euler &gas, const Euler::State<Number> &U_L,
                                  const Euler::State<Number> &U_R, const Vector3<Number> &n) const
  {
    const Euler::State<Number> W_L = gas.primitive(U_L);
    const Euler::State<Number> W_R = gas.primitive(U_R);
    const auto [S_L, S_R] = fan_speeds(gas, W_L, W_R, n);

    const auto [rho_L, v_L, p_L] = Euler::unpack(W_L);
    const auto [rho_R, v_R, p_R] = Euler::unpack(W_R);
    const Number m_L = rho_L * (S_L - dot(v_L, n));
    const Number m_R = rho_R * (S_R - dot(v_R, n));
    const Number S_M = (p_R - p_L + m_L * dot(v_L, n) - m_R * dot(v_R, n)) / (m_L - m_R);

    const Mask<Number> left = S_M >= 0.;
    const Euler::State<Number> U = select(left, U_L, U_R);
    const Euler::State<Number> W = select(left, W_L, W_R);
    const Number S = select(left, S_L, S_R);
    const Number S_clamped = select(left, min(S_L, Number(0.)), max(S_R, Number(0.)));

    // The jump conditions across S_K, in a form that is exactly zero when S_M = u_K.
    const auto [rho, v, p] = Euler::unpack(W);
    const Number m = select(left, m_L, m_R);
    const Euler::State<Number> U_star_minus_U =
        ((S_M - dot(v, n)) / (S - S_M)) * (U + Euler::pack<Number>(0., m * n, p + m * S_M));
    const Euler::State<Number> F = gas.flux(U, W, n);
    return select(S_clamped == 0., F, F + S_clamped * U_star_minus_U);
  }
};
} // namespace wavefan
