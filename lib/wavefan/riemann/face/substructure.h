#pragma once

#include <wavefan/physics/numerical_waves.h>
#include <wavefan/riemann/face/side.h>

// The linear profile that HLLI and MuSIC put inside a clamped HLL fan. A wave w_i of the jump, at
// the speed lambda_i, adds c_i w_i to the flux. Equations are those of Balsara & Nkonga (2017).

namespace wavefan
{
/// Eq. 2.13, which leaves each wave exactly the viscosity |lambda|.
template <typename Speed, typename Number>
Speed dumbser_balsara_weight(const Speed &lambda, const SpeedBounds<Number> &fan)
{
  const auto [S_L, S_R] = fan;
  return 0.5 * (S_R + S_L) / (S_R - S_L) * lambda - Number(0.5) * abs(lambda) -
         S_R * S_L / (S_R - S_L);
}

/// Eq. 2.11 for k = 3 and eq. 3.20 for k = 2, without their division, which could be by zero.
template <typename Speed, typename Number>
Speed galerkin_weight(const Speed &lambda, const SpeedBounds<Number> &fan, const double k)
{
  const auto [S_L, S_R] = fan;
  const Number at_rest = -S_R * S_L / (S_R - S_L);
  return min(dumbser_balsara_weight(lambda, fan),
             -k * at_rest * (S_R + S_L) / square(S_R - S_L) * lambda - -at_rest);
}

/// Which waves get a profile.
enum class Retained
{
  linear,
  all
};

/// The sum of weight(lambda_i - w) w_i at the primitive state W, for a face that moves at w. Known
/// speeds are clipped to the fan, where the weights are bounded. A system that names no linear
/// waves retains all.
template <typename System, typename Number, typename Weight>
StateOf<System, Number>
weigh_retained_waves(const System &system, const Retained retained,
                     const StateOf<System, Number> &W, const Vector3<Number> &n,
                     const StateOf<System, Number> &jump, const SpeedBounds<Number> &fan,
                     const Number &w, const Weight &weight)
{
  const auto clipped = [&](const Number &lambda) {
    return weight(clip(lambda - w, fan.slowest, fan.fastest));
  };
  if constexpr (HasLinearWaves<System>)
    if (retained == Retained::linear) {
      auto waves = system.linear_waves(W, n);
      if constexpr (requires { waves.blur_for(jump); })
        waves.blur_for(jump);
      return weigh(waves, jump, clipped);
    }
  if constexpr (HasWaves<System>)
    return weigh(system.waves(W, n), jump, clipped);
  else
    return weight(jacobian(system, system.conserved(W), n) - w) * jump;
}

/// The flattener of section II.d: the share of the profile to keep. In a fluid it falls from 1 to 0
/// as the fan's mean density or pressure lies 1.5 to 2 times outside those of the inputs.
template <typename System, typename Number, typename... Primitive>
Number flattener(const System &system, const StateOf<System, Number> &U_mean,
                 const Primitive &...inputs)
{
  const StateOf<System, Number> W = system.primitive(U_mean);
  Number ratio = 1.;
  if constexpr (Fluid<System>)
    for (const std::size_t q : {0, 4}) {
      Number least = std::numeric_limits<double>::max();
      Number most = 0.;
      ((least = min(least, inputs[q]), most = max(most, inputs[q])), ...);
      ratio = max(ratio, max(W[q] * W[q], least * most) / (W[q] * most));
    }
  return select(is_physical(system, W), clip(4. - 2. * ratio, Number(0.), Number(1.)), 0.);
}
} // namespace wavefan
