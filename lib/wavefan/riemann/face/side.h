#pragma once

#include <wavefan/physics/magnetised_fluid.h>

namespace wavefan
{
/// What a solver knows of one side of a face: its conserved state, its primitive state, and its
/// flux along the normal.
template <typename System, typename Number>
struct Side
{
  StateOf<System, Number> U;
  StateOf<System, Number> W;
  StateOf<System, Number> F;
};

template <typename System, typename Number>
struct Sides
{
  Side<System, Number> L;
  Side<System, Number> R;
};

/// The two sides of a face whose unit normal points from U_L to U_R.
template <ConservationLaw System, typename Number>
Sides<System, Number> sides(const System &system, StateOf<System, Number> U_L,
                            StateOf<System, Number> U_R, const Vector3<Number> &n)
{
  StateOf<System, Number> W_L = system.primitive(U_L);
  StateOf<System, Number> W_R = system.primitive(U_R);
  if constexpr (Magnetised<System>) {
    system.share_normal_field(W_L, W_R, n);
    U_L = system.conserved(W_L);
    U_R = system.conserved(W_R);
  }
  return {{U_L, W_L, system.flux(U_L, W_L, n)}, {U_R, W_R, system.flux(U_R, W_R, n)}};
}

/// Calls a solver by itself on two conserved states. Number is double or Pack.
template <typename Solver, ConservationLaw System, typename Number>
StateOf<System, Number> face_flux(const Solver &solver, const System &system,
                                  const StateOf<System, Number> &U_L,
                                  const StateOf<System, Number> &U_R, const Vector3<Number> &n)
{
  const auto [L, R] = sides(system, U_L, U_R, n);
  return solver(system, L, R, n);
}
} // namespace wavefan
