#pragma once

#include <wavefan/physics/system.h>

namespace wavefan
{
/// The speed of the contact in an HLL fan, Batten et al. (1997), and the mass fluxes through the
/// fan's edges.
template <typename Number>
struct Contact
{
  Number m_L;
  Number m_R;
  Number S_M;

  /// p_jump is that of the total pressure.
  template <std::size_t size>
  Contact(const Vector<Number, size> &W_L, const Vector<Number, size> &W_R, const Number &p_jump,
          const SpeedBounds<Number> &fan, const Vector3<Number> &n)
  {
    const Number u_L = dot(vector_at(W_L, 1), n);
    const Number u_R = dot(vector_at(W_R, 1), n);
    m_L = W_L[0] * (fan.slowest - u_L);
    m_R = W_R[0] * (fan.fastest - u_R);
    S_M = (p_jump + (m_L * u_L - m_R * u_R)) / (m_L - m_R);
  }
};
} // namespace wavefan
