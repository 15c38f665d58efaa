#pragma once

#include <wavefan/base/buffer.h>
#include <wavefan/base/pack_loop.h>
#include <wavefan/physics/equations.h>
#include <wavefan/riemann/numerical_flux.h>

namespace wavefan
{
/// The numerical flux of Newton's method,
///   F = F_chosen(L, R) - (kappa + 0.3 r min(r, 1)) s (R - L) / 2,   r = min(|v| / s, 2),
/// with the velocity v and the fastest signal s of the mean state. kappa widens the shocks at the
/// start. The other term damps what a sharp solver leaves undamped in fast flow: the waves that run
/// along a face, which would make the Jacobian singular.
///
/// An upwind flux turns a jump in the normal velocity into a pressure of rho c [v.n]. In slow flow
/// that outweighs the true differences, which go with rho v^2. So L and R are the given states with
/// that jump times z = min(1, 3 Mach), as in Rieper (2011).
class SteadyFlux
{
public:
  /// Of the bare system, which must outlive it. Each part is left out if it does not suit that.
  SteadyFlux(const Equations &equations, bool corrects_low_mach, bool damps_fast_flow);

  /// Whether the system is a gas or a liquid with no field, and not relativistic.
  static bool can_correct_low_mach(const Equations &equations);

  /// Between conserved states.
  void operator()(const NumericalFlux &chosen, ConstBatch left, ConstBatch right,
                  ConstBatch normals, Batch fluxes);

  double kappa = 0;

  /// There the jump is kept, since it is what holds the boundary's pressure.
  bool is_at_open_boundary = false;

private:
  void shrink_jump(const PackCursor &at, ConstBatch normals);

  const Equations *equations_;
  bool corrects_low_mach_, damps_fast_flow_;
  Buffer L_, R_, mean_, speeds_;
};
} // namespace wavefan
