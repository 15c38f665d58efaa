#pragma once

#include <wavefan/riemann/exact/gas.h>
#include <wavefan/riemann/exact/scalar_laws.h>
#include <wavefan/riemann/face/rusanov.h>

namespace wavefan
{
/// Godunov (1959): the flux of the exact solution at the face. Where a real gas has no classical
/// solution, Rusanov's flux stands in.
struct Godunov
{
  static constexpr const char *name = "exact";
  static constexpr const char *description = "Godunov's flux, from the exact solution";

  template <ConservationLaw System, typename Number>
  auto operator()(const System &system, const Side<System, Number> &L,
                  const Side<System, Number> &R, const Vector3<Number> &n) const
      -> decltype(exact_state(system, L.W, R.W, n, 0.))
  {
    const StateOf<System, Number> W = exact_state(system, L.W, R.W, n, 0.);
    const StateOf<System, Number> F = system.flux(system.conserved(W), W, n);
    return all_of(is_finite(F)) ? F : select(is_finite(F), F, Rusanov()(system, L, R, n));
  }
};
} // namespace wavefan
