#pragma once

#include <wavefan/riemann/face/substructure.h>
#include <wavefan/riemann/vertex/wave_model.h>

namespace wavefan
{
/// MuSIC of Balsara & Nkonga (2017), for any system: the rectangle holds a linear profile of the
/// intermediate waves in each direction. Along one axis it is the Galerkin HLLI with k = 2.
///
/// It retains the linear waves where a system names them; all seven of MHD are unstable at low
/// beta. Only with maximal speeds does it hold a steady contact between four densities.
struct Music
{
  PanelEstimate estimate;

  template <ConservationLaw System, typename Number>
  VertexFluxes<System, Number> operator()(const System &system,
                                          const Corners<System, Number> &c) const
  {
    const WaveModel model(c, estimate(system, c));
    return solve(
        system, c, model,
        flattener<System, Number>(system, model.mean_state(), c.RU.W, c.LU.W, c.LD.W, c.RD.W));
  }

  /// With the share theta of the profile.
  template <ConservationLaw System, typename Number>
  static VertexFluxes<System, Number> solve(const System &system, const Corners<System, Number> &c,
                                            const WaveModel<System, Number> &model,
                                            const Number &theta)
  {
    using State = StateOf<System, Number>;
    const auto &[X, Y, dX, dY, up, down, right, left] = model;

    // Eqs. 3.10 to 3.12, without the profile.
    const State U = model.mean_state();
    const State F = 0.5 * (X.fastest + X.slowest) * U + (right.I() + left.I()) / (2. * dY) +
                    (up.M() - down.M()) / (dX * dY);
    const State G = 0.5 * (Y.fastest + Y.slowest) * U + (up.I() + down.I()) / (2. * dX) +
                    (right.M() - left.M()) / (dX * dY);

    // Eqs. 3.14 to 3.21.
    const State W = mean_state<System>(c.RU.W, c.LU.W, c.LD.W, c.RD.W);
    const auto profile_flux = [&](const Vector3<Number> &n, const State &jump,
                                  const SpeedBounds<Number> &fan) {
      const auto weight = [&](const auto &lambda) { return galerkin_weight(lambda, fan, 2); };
      const State flux =
          weigh_retained_waves(system, Retained::linear, W, n, jump, fan, Number(0.), weight);
      return select(is_finite(flux), theta * flux, State::zero());
    };
    const State dF = profile_flux(c.x, right.mean_state() - left.mean_state(), X);
    const State dG = profile_flux(c.y, up.mean_state() - down.mean_state(), Y);

    // Each profile corrects the electric field in full. Half of it would let an Alfven wave decay.
    return {U, F + dF, G + dG, 0.5 * model.curl(F, G) + model.curl(dF, dG)};
  }
};
} // namespace wavefan
