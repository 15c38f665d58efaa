#pragma once

#include <wavefan/physics/system.h>

namespace wavefan
{
/// The Euler equations of an ideal gas. U = (rho, rho v, E) and W = (rho, v, p), with
/// E = p / (gamma - 1) + rho v^2 / 2. Dumbser & Toro (2011), eqs. 5.7 and 5.8.
struct Euler
{
  static constexpr const char *name = "euler";
  static constexpr const char *description = "gas dynamics";
  static constexpr const char *preferred_flux = "hllc";
  static constexpr std::size_t n_variables = 5;

  template <typename Number>
  using State = Vector<Number, n_variables>;

  double gamma;

  explicit Euler(const Parameters &parameters = {})
      : gamma(parameters.number("Gamma", 1.4, Range::above(1), "The ratio of specific heats."))
  {
    parameters.choice("Equation of state", "ideal", {"ideal"}, "The gas law.");
  }

  static Variables variables()
  {
    return {.primitive = {"rho", "vx", "vy", "vz", "p"},
            .conserved = {"mass", "momentum_x", "momentum_y", "momentum_z", "energy"},
            .vectors = {{"v", 1}},
            .positive = {0, 4}};
  }

  /// A primitive state under the names that the formulas use.
  template <typename Number>
  struct Gas
  {
    Number rho;
    Vector3<Number> v;
    Number p;
  };

  template <typename Number>
  static Gas<Number> unpack(const State<Number> &W)
  {
    return {W[0], vector_at(W, 1), W[4]};
  }

  template <typename Number>
  static State<Number> pack(const Number &first, const Vector3<Number> &vector, const Number &last)
  {
    return {first, vector[0], vector[1], vector[2], last};
  }

  template <typename Number>
  State<Number> primitive(const State<Number> &U) const
  {
    const auto [rho, m, E] = unpack(U);
    const Vector3<Number> v = m / rho;
    return pack<Number>(rho, v, (gamma - 1) * (E - 0.5 * dot(m, v)));
  }

  template <typename Number>
  State<Number> conserved(const State<Number> &W) const
  {
    const auto [rho, v, p] = unpack(W);
    return pack<Number>(rho, rho * v, p / (gamma - 1) + 0.5 * rho * dot(v, v));
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> &W, const Vector3<Number> &n) const
  {
    const auto [rho, v, p] = unpack(W);
    const Number u = dot(v, n);
    return pack<Number>(rho * u, u * vector_at(U, 1) + p * n, (U[4] + p) * u);
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> &W, const Vector3<Number> &n) const
  {
    const auto [rho, v, p] = unpack(W);
    const Number c = sqrt(gamma * p * (1. / rho));
    return {dot(v, n) - c, dot(v, n) + c};
  }

  template <typename Number>
  Mask<Number> admissible(const State<Number> &W) const
  {
    return W[0] > 0. && W[4] > 0.;
  }

  /// Two acoustic waves, and what is left of the jump: the entropy and shear waves at speed u.
  template <typename Number, typename Weight>
  State<Number> weigh_waves(const State<Number> &W, const Vector3<Number> &n,
                            const State<Number> &jump, const Weight &weight) const
  {
    const auto [rho, v, p] = unpack(W);
    const auto [d_rho, d_m, d_E] = unpack(jump);
    const Number u = dot(v, n);
    const Number c2 = gamma * p * (1. / rho);
    const Number c = sqrt(c2);
    const Number H = c2 * (1 / (gamma - 1)) + 0.5 * dot(v, v);

    const Number d_p = (gamma - 1) * (d_E - dot(v, d_m) + 0.5 * dot(v, v) * d_rho);
    const Number rho_d_u = dot(d_m, n) - u * d_rho;
    const Number half_over_c2 = 0.5 / c2;
    const Number middle = weight(u);
    const Number minus = (weight(u - c) - middle) * (d_p - c * rho_d_u) * half_over_c2;
    const Number plus = (weight(u + c) - middle) * (d_p + c * rho_d_u) * half_over_c2;

    // The acoustic eigenvectors are (1, v, H) -+ c (0, n, u).
    const Number even = plus + minus;
    const Number odd = (plus - minus) * c;
    return middle * jump + pack<Number>(even, even * v + odd * n, even * H + odd * u);
  }

  /// Roe (1981). The sound speed is Einfeldt's (1988) sum of positive terms, which cannot cancel.
  template <typename Number>
  State<Number> roe_average(const State<Number> &W_L, const State<Number> &W_R) const
  {
    const auto [rho_L, v_L, p_L] = unpack(W_L);
    const auto [rho_R, v_R, p_R] = unpack(W_R);
    const Number rho = sqrt(rho_L * rho_R);
    const Number w_L = rho_L / (rho_L + rho);
    const Number w_R = 1. - w_L;
    const Vector3<Number> d_v = v_R - v_L;
    const Number p_over_rho = w_L * p_L * (1. / rho_L) + w_R * p_R * (1. / rho_R) +
                              (0.5 * (gamma - 1) / gamma) * w_L * w_R * dot(d_v, d_v);
    return pack<Number>(rho, w_L * v_L + w_R * v_R, rho * p_over_rho);
  }
};
} // namespace wavefan
