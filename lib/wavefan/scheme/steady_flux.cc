#include <wavefan/scheme/steady_flux.h>

namespace wavefan
{
SteadyFlux::SteadyFlux(const Equations &equations, const bool corrects_low_mach,
                       const bool damps_fast_flow)
    : equations_(&equations),
      corrects_low_mach_(corrects_low_mach && can_correct_low_mach(equations)),
      damps_fast_flow_(damps_fast_flow && equations.variables().velocity),
      L_(equations.conserved()), R_(L_), mean_(L_), speeds_(1)
{}

bool SteadyFlux::can_correct_low_mach(const Equations &equations)
{
  const Variables &variables = equations.variables();
  return (equations.is_fluid() || variables.sound_speed) && !variables.magnetic_field &&
         !variables.is_relativistic && !variables.is_nonconservative;
}

void SteadyFlux::operator()(const NumericalFlux &chosen, const ConstBatch left,
                            const ConstBatch right, const ConstBatch normals, const Batch fluxes)
{
  const Variables &variables = equations_->variables();
  const std::size_t n = mean_.components.n;
  for (Buffer *buffer : {&L_, &R_, &mean_, &speeds_})
    buffer->resize(left.size);
  for_each_pack(left.size, [&](const PackCursor &at) {
    for (std::size_t v = 0; v < n; ++v) {
      at.store(at.load(left, v), L_.from_component(v));
      at.store(at.load(right, v), R_.from_component(v));
      at.store(0.5 * (at.load(left, v) + at.load(right, v)), mean_.from_component(v));
    }
  });
  equations_->max_speeds(mean_, 1, normals, speeds_);
  if (corrects_low_mach_ && !is_at_open_boundary)
    for_each_pack(left.size, [&](const PackCursor &at) { shrink_jump(at, normals); });

  chosen.evaluate(Given::conserved, L_, R_, normals, fluxes);
  for_each_pack(left.size, [&](const PackCursor &at) {
    const Pack s = at.load(speeds_);
    Pack share = kappa;
    if (damps_fast_flow_) {
      const Vector3<Pack> m = at.load<3>(mean_.from_component(*variables.velocity));
      const Pack r = min(Pack(2.), norm(m) / (abs(at.load(mean_, variables.density)) * s + 1e-200));
      share += 0.3 * r * min(r, Pack(1.));
    }
    for (unsigned v = 0; v < n; ++v)
      if (!variables.is_fixed(v))
        at.store(at.load(fluxes, v) - 0.5 * share * s * (at.load(R_, v) - at.load(L_, v)),
                 fluxes.from_component(v));
  });
}

void SteadyFlux::shrink_jump(const PackCursor &at, const ConstBatch normals)
{
  constexpr double least_z = 1e-3;
  const Variables &variables = equations_->variables();
  const unsigned m = variables.velocity.value();
  const Vector3<Pack> n = at.load<3>(normals);
  const Pack rho_L = at.load(L_, variables.density), rho_R = at.load(R_, variables.density);
  const Pack over_both = 1. / (rho_L * rho_R);
  const Vector3<Pack> v_L = rho_R * over_both * at.load<3>(L_.from_component(m));
  const Vector3<Pack> v_R = rho_L * over_both * at.load<3>(R_.from_component(m));

  const Pack c = at.load(speeds_) - abs(dot(rho_L * v_L + rho_R * v_R, n)) / (rho_L + rho_R);
  const Pack z = clip<Pack>(3. * sqrt(0.5 * (dot(v_L, v_L) + dot(v_R, v_R))) / c, least_z, 1.);
  const Pack shift = 0.5 * (1. - z) * dot(v_R - v_L, n);

  const auto speed_up = [&](const Batch U, const Pack &rho, const Vector3<Pack> &v,
                            const Pack &by) {
    at.store(at.load<3>(U.from_component(m)) + rho * by * n, U.from_component(m));
    if (const std::optional<unsigned> E = variables.energy)
      at.store(at.load(U, *E) + rho * by * (dot(v, n) + 0.5 * by), U.from_component(*E));
  };
  speed_up(L_, rho_L, v_L, shift);
  speed_up(R_, rho_R, v_R, -shift);
}
} // namespace wavefan
