#pragma once

#include <wavefan/physics/system.h>

namespace wavefan
{
/// The four states round a vertex, or round an edge in 3D: right or left along the unit vector x,
/// and up or down along y. A magnetic field must have one normal component on each face between
/// them, and no psi.
template <typename System, typename Number>
struct Corners
{
  using State = StateOf<System, Number>;

  struct Corner
  {
    State U;
    State W;
    State F; ///< along x
    State G; ///< along y
  };

  Vector3<Number> x, y;
  Corner RU, LU, LD, RD;

  /// From conserved states.
  Corners(const System &system, const State &U_RU, const State &U_LU, const State &U_LD,
          const State &U_RD, const Vector3<Number> &x = {1., 0., 0.},
          const Vector3<Number> &y = {0., 1., 0.})
      : x(x), y(y), RU(corner(system, U_RU)), LU(corner(system, U_LU)), LD(corner(system, U_LD)),
        RD(corner(system, U_RD))
  {}

private:
  Corner corner(const System &system, const State &U) const
  {
    const State W = system.primitive(U);
    return {U, W, system.flux(U, W, x), system.flux(U, W, y)};
  }
};

/// What a vertex solver finds.
template <typename System, typename Number>
struct VertexFluxes
{
  StateOf<System, Number> U; ///< the state at the vertex; it need not be physical
  StateOf<System, Number> F;
  StateOf<System, Number> G;
  Number E; ///< the electric field along x cross y; zero without a magnetic field
};
} // namespace wavefan
