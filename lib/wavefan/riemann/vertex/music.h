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
  static constexpr const char *name = "music";
  static constexpr const char *description =
      "hll with a profile for its inner waves: sharp and robust";

  PanelEstimate estimate;

  static Music read(const Parameters &scheme) { return {PanelEstimate::read(scheme, true)}; }

  template <ConservationLaw System, typename Number>
  VertexFluxes<System, Number> operator()(const System &system,
                                          const Corners<System, Number> &c) const
  {
    const WaveModel model(c, estimate(system, c));
    const Number theta =
        flattener<System, Number>(system, model.mean_state(), c.RU.W, c.LU.W, c.LD.W, c.RD.W);
    return solve(system, c, model, min(theta, pressure_flattener(c, max(model.dX, model.dY))));
  }

  /// Falls from 1 to 0 where the pressure jumps, and the sooner the wider the fan is against sound.
  /// At low beta the fan spreads the slow waves' pressure at the fast speed. With a profile it
  /// would carry mass along, and raise a false ring of density round a blast.
  template <typename System, typename Number>
  static Number pressure_flattener(const Corners<System, Number> &c, const Number &width)
  {
    if constexpr (Fluid<System>) {
      const Number least = min(min(c.RU.W[4], c.LD.W[4]), min(c.LU.W[4], c.RD.W[4]));
      const Number most = max(max(c.RU.W[4], c.LD.W[4]), max(c.LU.W[4], c.RD.W[4]));
      const Number rho = 0.25 * ((c.RU.W[0] + c.LD.W[0]) + (c.LU.W[0] + c.RD.W[0]));
      const Number strength = (most - least) / least * width * sqrt(rho / least);
      return clip(2. - 2. * strength, Number(0.), Number(1.));
    } else
      return 1.;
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
