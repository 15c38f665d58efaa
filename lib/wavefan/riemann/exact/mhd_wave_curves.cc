#include <wavefan/riemann/exact/mhd_wave_curves.h>

#include <wavefan/base/roots.h>

namespace wavefan::internal
{
Mhd::State<double> MhdWaveCurves::primitive(const PlanarState &state) const
{
  const auto [rho, u, p, v, B] = state;
  return {rho, u, v.real(), v.imag(), p, B_x_, B.real(), B.imag(), 0};
}

MhdWaveCurves::Wave MhdWaveCurves::magnetosonic(const Family family, const PlanarState &ahead,
                                                const double strength) const
{
  // The jump conditions of a very weak shock cancel, and it equals a fan to third order.
  return strength > 1e-5 ? shock(family, ahead, strength) : fan(family, ahead, strength);
}

MhdWaveCurves::Wave MhdWaveCurves::rotation(const PlanarState &ahead, const double angle) const
{
  PlanarState behind = ahead;
  behind.B = std::polar(abs(ahead.B), angle);
  behind.v -= std::copysign(1 / sqrt(ahead.rho), B_x_) * (behind.B - ahead.B);
  const double speed = ahead.u + abs(B_x_) / sqrt(ahead.rho);
  return {behind, speed, speed};
}

/// With tau = 1 / rho, B = |B_t| and the mass flux m, the jump conditions are
///   [e] + mean(p) [tau] + [tau] [B]^2 / 4 = 0,
///   [p + B^2 / 2] = -m^2 [tau],   m^2 [B tau] = B_x^2 [B].
/// tau falls steadily along the fast curve and B along the slow one, so the strength sets that one.
MhdWaveCurves::Wave MhdWaveCurves::shock(const Family family, const PlanarState &ahead,
                                         const double strength) const
{
  const double gamma = mhd_.gamma;
  const double tau_0 = 1 / ahead.rho;
  const double tau_least = tau_0 * (gamma - 1) / (gamma + 1);
  const double B_0 = abs(ahead.B);

  const auto pressure_jump = [&](const double tau, const double B) {
    return (tau_0 - tau) / (tau - tau_least) / (gamma + 1) *
           (2 * gamma * ahead.p + 0.5 * (gamma - 1) * square(B - B_0));
  };
  const auto m2 = [&](const double tau, const double B) {
    return (pressure_jump(tau, B) + 0.5 * (B * B - B_0 * B_0)) / (tau_0 - tau);
  };
  const auto induction = [&](const double tau, const double B) {
    return (tau_0 - tau) * (tau - tau_least) *
           (m2(tau, B) * (B * tau - B_0 * tau_0) - square(B_x_) * (B - B_0));
  };

  double tau = tau_least + (tau_0 - tau_least) * exp(-strength);
  double B = B_0 * exp(-strength);
  if (family == Family::fast) {
    const double low = B_0 * tau_0 / tau;
    double high = 2 * low;
    while (induction(tau, high) < 0)
      high *= 2;
    B = find_root<double>([&](const double x) { return induction(tau, x); },
                          {low, high, high, (low + high) / 2});
  } else
    tau = find_root<double>([&](const double x) { return induction(x, B); },
                            {tau_least, tau_0, tau, (tau + tau_0) / 2});

  const double m = sqrt(m2(tau, B));
  const std::complex<double> d_B = (B / B_0 - 1) * ahead.B;
  return {{1 / tau, ahead.u + m * (tau_0 - tau), ahead.p + pressure_jump(tau, B),
           ahead.v - B_x_ / m * d_B, ahead.B + d_B},
          ahead.u + m * tau_0,
          ahead.u + m * tau_0};
}

/// Follows the eigenvector, by the classical Runge-Kutta method.
MhdWaveCurves::Wave MhdWaveCurves::fan(const Family family, const PlanarState &ahead,
                                       const double strength) const
{
  using Path = Vector<double, 4>; // log(rho / rho_0), and the changes of u, v and B along B_t
  const std::complex<double> direction = ahead.B / abs(ahead.B);
  const auto state_at = [&](const Path &y) {
    const double rho = abs(ahead.B) + y[3] > 0 ? ahead.rho * exp(y[0]) : NAN;
    return PlanarState{rho, ahead.u + y[1], ahead.p * exp(mhd_.gamma * y[0]),
                       ahead.v + y[2] * direction, ahead.B + y[3] * direction};
  };
  const auto waves_at = [&](const Path &y) {
    return mhd_.waves(primitive(state_at(y)), Point{1, 0, 0});
  };
  const auto tangent = [&](const Path &y) {
    const MhdWaves<double> w = waves_at(y);
    const double s = std::copysign(1., B_x_);
    const double field = sqrt(mhd_.gamma * state_at(y).p);
    return family == Family::fast
               ? Path{w.alpha_f, w.alpha_f * w.c_f, -s * w.alpha_s * w.c_s, w.alpha_s * field}
               : Path{w.alpha_s, w.alpha_s * w.c_s, s * w.alpha_f * w.c_f, -w.alpha_f * field};
  };

  constexpr unsigned n_steps = 128;
  const double h = strength / n_steps;
  Path y = Path::zero();
  for (unsigned step = 0; step < n_steps; ++step) {
    const Path k_1 = tangent(y);
    const Path k_2 = tangent(y + h / 2 * k_1);
    const Path k_3 = tangent(y + h / 2 * k_2);
    const Path k_4 = tangent(y + h * k_3);
    y += h / 6 * (k_1 + 2. * (k_2 + k_3) + k_4);
  }
  const std::size_t wave = family == Family::fast ? 6 : 4;
  return {state_at(y), waves_at(Path::zero()).speeds[wave], waves_at(y).speeds[wave]};
}
} // namespace wavefan::internal
