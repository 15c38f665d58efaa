#pragma once

#include <wavefan/base/buffer.h>
#include <wavefan/physics/equations.h>

namespace wavefan::pnpm
{
/// On planar triangles, a solver that keeps shear sharp leaves the smallest vortices of a gas at
/// rest as they are. In a ring the pressure acts on them, and a reconstruction then lets them grow
/// by up to 0.1% a step. So the momentum along a face of length h gains the flux
///   -0.05 min(1, h / r) rho s [v_t],
/// where s is the fastest signal. It leaves the order, contacts and the swirl alone.
void damp_vortices(const Equations &equations, const Pack &length_over_radius, ConstPackBatch left,
                   ConstPackBatch right, ConstPackBatch normals, PackBatch fluxes);
} // namespace wavefan::pnpm
