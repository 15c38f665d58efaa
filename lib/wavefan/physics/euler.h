#pragma once

#include <wavefan/physics/euler_waves.h>
#include <wavefan/physics/ideal_gas.h>

namespace wavefan
{
/// The Euler equations of a gas. U = (rho, rho v, E) and W = (rho, v, p), with
/// E = rho e + rho v^2 / 2. Dumbser & Toro (2011), eqs. 5.7 and 5.8.
template <typename Gas = IdealGas>
struct Euler
{
  static constexpr const char *name = "euler";
  static constexpr const char *equation_of_state = Gas::name;
  static constexpr const char *description = "gas dynamics";
  static constexpr const char *preferred_flux = "hllc";
  static constexpr std::size_t n_variables = 5;
  static constexpr bool is_fluid = true;

  template <typename Number>
  using State = Vector<Number, n_variables>;

  Gas gas;

  explicit Euler(const Parameters &parameters = {}) : gas(parameters) {}

  Variables variables() const
  {
    const auto density = [gas = gas](const auto W) { return gas.density(W[0], W[4]); };
    const auto temperature = [gas = gas](const auto W) {
      return std::vector{gas.temperature({W[0], W[4]})};
    };
    const auto mach = [gas = gas](const auto W) {
      const double c = sqrt(gas.sound_speed_squared(GasState<double>{W[0], W[4]}));
      return std::vector{norm(Point{W[1], W[2], W[3]}) / c};
    };
    return {.primitive = {"rho", "vx", "vy", "vz", "p"},
            .conserved = {"mass", "momentum_x", "momentum_y", "momentum_z", "energy"},
            .vectors = {{"v", 1}},
            .positive = {0, 4},
            .admissible = "with a real sound speed, and a pressure above 1e-15 of rho v^2",
            .substitutes = {{"T", 0, density}},
            .derived = {{"T", 1, temperature}, {"Mach", 1, mach}}};
  }

  /// A state under the names that the formulas use.
  template <typename Number>
  struct Parts
  {
    Number rho;
    Vector3<Number> v;
    Number p;
  };

  template <typename Number>
  static Parts<Number> unpack(const State<Number> &W)
  {
    return {W[0], vector_at(W, 1), W[4]};
  }

  template <typename Number>
  static GasState<Number> gas_state(const State<Number> &W)
  {
    return {W[0], W[4]};
  }

  template <typename Number>
  State<Number> primitive(const State<Number> &U) const
  {
    const auto [rho, m, E] = unpack(U);
    const Vector3<Number> v = m / rho;
    return join(rho, v, gas.pressure(rho, E - 0.5 * dot(m, v)));
  }

  template <typename Number>
  State<Number> conserved(const State<Number> &W) const
  {
    const auto [rho, v, p] = unpack(W);
    return join(rho, rho * v, gas.energy(gas_state(W)) + 0.5 * rho * dot(v, v));
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> &W, const Vector3<Number> &n) const
  {
    const auto [rho, v, p] = unpack(W);
    const Number u = dot(v, n);
    return join(rho * u, u * vector_at(U, 1) + p * n, (U[4] + p) * u);
  }

  template <typename Number>
  Number sound_speed(const State<Number> &W) const
  {
    return sqrt(gas.sound_speed_squared(gas_state(W)));
  }

  /// Of a unit of mass.
  template <typename Number>
  Number enthalpy(const State<Number> &W) const
  {
    return (gas.energy(gas_state(W)) + W[4]) * (1. / W[0]);
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> &W, const Vector3<Number> &n) const
  {
    const Number u = dot(vector_at(W, 1), n);
    const Number c = sound_speed(W);
    return {u - c, u + c};
  }

  template <typename Number>
  Mask<Number> admissible(const State<Number> &W) const
  {
    return gas.admissible(gas_state(W));
  }

  template <typename Number>
  EulerWaves<Number> waves(const State<Number> &W, const Vector3<Number> &n) const
  {
    return {vector_at(W, 1), sound_speed(W), enthalpy(W), gas.slopes(gas_state(W), gas_state(W)),
            n};
  }

  template <typename Number>
  EulerContact<Number> linear_waves(const State<Number> &W, const Vector3<Number> &n) const
  {
    return {{dot(vector_at(W, 1), n)}, waves(W, n)};
  }

  /// Roe (1981); for a real gas, Vinokur & Montagne (1990). The enthalpy is Einfeldt's (1988) sum
  /// of positive terms, which cannot cancel.
  template <typename Number>
  EulerWaves<Number> roe_waves(const State<Number> &W_L, const State<Number> &W_R,
                               const Vector3<Number> &n) const
  {
    const auto [rho_L, v_L, p_L] = unpack(W_L);
    const auto [rho_R, v_R, p_R] = unpack(W_R);
    const Number w_L = rho_L / (rho_L + sqrt(rho_L * rho_R));
    const Number w_R = 1. - w_L;
    const Number h =
        w_L * enthalpy(W_L) + w_R * enthalpy(W_R) + 0.5 * w_L * w_R * dot(v_R - v_L, v_R - v_L);
    const PressureSlopes<Number> slopes = gas.slopes(gas_state(W_L), gas_state(W_R));

    // Between two states of a real gas the sound speed may be imaginary.
    const Number least = 1e-2 * min(gas.sound_speed_squared(gas_state(W_L)),
                                    gas.sound_speed_squared(gas_state(W_R)));
    return {w_L * v_L + w_R * v_R, sqrt(max(slopes.chi + slopes.kappa * h, least)), h, slopes, n};
  }
};
} // namespace wavefan
