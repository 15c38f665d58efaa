#include <wavefan/blocks/revolution/ring_terms.h>

namespace wavefan::blocks
{
RingTerms::RingTerms(const Patch &patch, CellTerms &terms)
    : azimuthal(patch.at, patch.n_variables), patch_(patch), terms_(terms),
      F_(max_run, 3 * patch.n_variables), U_(max_run, patch.conserved()),
      W_(max_run, patch.primitive()), verdicts_(max_run, 1)
{}

void RingTerms::take(const ConstBatch W, const Run run, const ConstField chosen, const double value)
{
  const Batch F = F_.batch({0, run.size}).slice(0, patch_.n_variables);
  terms_.azimuthal_fluxes(W, F);
  for (const Turn &turn : terms_.turns())
    for_each_pack(run,
                  [=, to = azimuthal[turn.from], own = along(run, F, turn.from)](const Offset i) {
                    to.set(i, select(chosen(i) == value, own(i), to(i)));
                  });
}

void RingTerms::take_torque(const Fluxes &fluxes, const Box &box)
{
  const unsigned r = patch_.velocity.value() + 1, theta = r + 1;
  patch_.at.for_each_pack(box, [to = azimuthal[r], F = fluxes.F(1, theta),
                                shift = patch_.centroid_shift(),
                                up = patch_.at.stride(1)](const Offset i) {
    const auto weight = [](const Pack &epsilon) {
      return (1. + 6. * epsilon) * (0.5 - 2. * epsilon + 6. * square(epsilon));
    };
    to.set(i, (weight(shift(i)) * F(i + up) + weight(-shift(i)) * F(i)) /
                  (1. + 36. * square(shift(i))));
  });
}

void RingTerms::advance(const Fluxes &fluxes, const Fields &F_theta, const Box &box,
                        const double dt, Fields &U) const
{
  const ConstField shift = patch_.centroid_shift(), over_h = patch_.inverse_width[1];
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    patch_.at.for_each_pack(
        box, [=, to = U[v], F = fluxes.F(1, v), up = patch_.at.stride(1)](const Offset i) {
          to.add(i, -6 * dt * shift(i) * over_h(i) * (F(i) + F(i + up)));
        });
  for (const Turn &turn : terms_.turns())
    patch_.at.for_each_pack(box, [=, to = U[turn.to], F = F_theta[turn.from]](const Offset i) {
      to.add(i, -12 * dt * turn.sign * shift(i) * over_h(i) * F(i));
    });
}

void RingTerms::advance_centroids(const ConstBatch U, const ConstBatch F, const Run run,
                                  const double dt, const Batch later) const
{
  const unsigned n = patch_.n_variables;
  const ConstField over_r = patch_.over_radius_of_centroids();
  for (unsigned v = 0; v < n; ++v)
    for_each_pack(run, [=, from = along(run, U, v), to = along(run, later, v),
                        F_r = along(run, F, n + v)](const Offset i) {
      to.set(i, from(i) - dt * over_r(i) * F_r(i));
    });
  for (const Turn &turn : terms_.turns())
    for_each_pack(run,
                  [=, to = along(run, later, turn.to), F_theta = along(run, F, 2 * n + turn.from)](
                      const Offset i) { to.add(i, -dt * turn.sign * over_r(i) * F_theta(i)); });
}

ConstBatch RingTerms::later_means(const Equations &equations, const Run run, const double dt)
{
  const Run own{0, run.size};
  terms_.axis_fluxes(patch_.U.batch(run), 3, F_.batch(own), verdicts_.batch(own));
  advance_centroids(patch_.U.batch(run), F_.batch(own), run, dt, U_.batch(own));
  equations.recover(U_.batch(own), W_.batch(own));
  return W_.batch(own);
}
} // namespace wavefan::blocks
