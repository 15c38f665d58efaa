#pragma once

#include <wavefan/physics/gas.h>

namespace wavefan
{
/// p = rho R T = (gamma - 1) rho e. Another equation of state needs the same members.
struct IdealGas
{
  static constexpr const char *name = "ideal";

  double gamma;
  double R;

  explicit IdealGas(const Parameters &parameters = {})
      : gamma(read_gamma(parameters)), R(read_gas_constant(parameters))
  {}

  double density(const double T, const double p) const { return p / (R * T); }
  double temperature(const GasState<double> &state) const { return state.p / (R * state.rho); }

  template <typename Number>
  Number pressure(const Number & /*rho*/, const Number &rho_e) const
  {
    return (gamma - 1) * rho_e;
  }

  /// rho e, the internal energy in a unit of volume.
  template <typename Number>
  Number energy(const GasState<Number> &state) const
  {
    return state.p * (1 / (gamma - 1));
  }

  template <typename Number>
  Number sound_speed_squared(const GasState<Number> &state) const
  {
    return gamma * state.p * (1. / state.rho);
  }

  template <typename Number>
  Mask<Number> admissible(const GasState<Number> &state) const
  {
    return state.rho > 0. && state.p > 0.;
  }

  /// Slopes that give the jump in p between two states exactly.
  template <typename Number>
  PressureSlopes<Number> slopes(const GasState<Number> & /*a*/,
                                const GasState<Number> & /*b*/) const
  {
    return {0., gamma - 1};
  }

  // The rest serves the exact Riemann solver alone.

  /// Whether compressions steepen and expansions spread.
  template <typename Number>
  Mask<Number> is_convex(const GasState<Number> & /*state*/) const
  {
    return Mask<Number>(true);
  }

  template <typename Number>
  Number shocked_density(const GasState<Number> &ahead, const Number &p) const
  {
    return ahead.rho * ((gamma + 1) * p + (gamma - 1) * ahead.p) /
           ((gamma - 1) * p + (gamma + 1) * ahead.p);
  }

  template <typename Number>
  Number isentropic_density(const GasState<Number> &ahead, const Number &p) const
  {
    return ahead.rho * power(p / ahead.p, 1 / gamma);
  }

  /// The integral of c d(rho) / rho along the isentrope from a thinner state to the one ahead.
  template <typename Number>
  Number riemann_integral(const GasState<Number> &thinner, const GasState<Number> &ahead) const
  {
    const Number c = select(thinner.rho > 0., sqrt(sound_speed_squared(thinner)), 0.);
    return 2 / (gamma - 1) * (sqrt(sound_speed_squared(ahead)) - c);
  }
};
} // namespace wavefan
