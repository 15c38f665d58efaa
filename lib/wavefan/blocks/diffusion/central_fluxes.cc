#include <wavefan/blocks/diffusion/central_fluxes.h>

namespace wavefan::blocks
{
CentralFluxes::CentralFluxes(const Patch &patch, const Diffusion &diffusion,
                             const std::span<const Turn> turns)
    : patch_(patch), diffusion_(diffusion), turns_(turns), n_(diffusion.n_potentials),
      at_faces_(max_run, diffusion.size()), gradients_(max_run, patch.n_directions() * n_),
      G_(gradients_), azimuthal_(patch.at, patch.is_revolved ? patch.n_variables : 0)
{}

Pack CentralFluxes::slope_along_face(const ConstField &V, const unsigned axis, const unsigned k,
                                     const Offset zone) const
{
  const Offset next = patch_.at.stride(k);
  const auto on_face = [&](const Offset i) { return V(i) + V(i - patch_.at.stride(axis)); };
  return 0.25 * (inverse_distance(patch_, k, zone + next) * (on_face(zone + next) - on_face(zone)) +
                 inverse_distance(patch_, k, zone) * (on_face(zone) - on_face(zone - next)));
}

void CentralFluxes::find_gradients(const Fields &V, const unsigned axis, const Run run)
{
  const Offset back = -patch_.at.stride(axis);
  for (unsigned k = 0; k < patch_.dim; ++k)
    for (unsigned v = 0; v < n_; ++v)
      for_each_pack(run, [=, this, values = V[v],
                          slope = gradients_[k * n_ + v].shifted(-run.first)](const Offset i) {
        slope.set(i, k == axis ? inverse_distance(patch_, axis, i) * (values(i) - values(i + back))
                               : slope_along_face(values, axis, k, i));
      });
}

// On the axis V / r is the slope.
void CentralFluxes::turn_potentials(const unsigned axis, const Run run)
{
  for (const Turn &turn : turns_)
    for_each_pack(run, [&, from = turn.from - diffusion_.first](const Offset i) {
      const Offset own = i - run.first;
      const Pack share_of_radius = 1. - (axis == 1 ? 6. : 0.) * patch_.centroid_shift()(i);
      gradients_[2 * n_ + turn.to - diffusion_.first].set(
          own, turn.sign * select(share_of_radius < 1e-3, gradients_[n_ + from](own),
                                  patch_.over_radius(i) / share_of_radius * at_faces_[from](own)));
    });
}

void CentralFluxes::operator()(const Fields &V, const Box &box, Fluxes &fluxes)
{
  for (unsigned axis = 0; axis < patch_.dim; ++axis)
    patch_.at.for_each_run(box.faces(axis), [&, back = -patch_.at.stride(axis)](const Run run) {
      for (unsigned c = 0; c < diffusion_.size(); ++c)
        for_each_pack(run, [=, is_potential = c < n_, values = V[c], capacity = V[n_],
                            mean = at_faces_[c].shifted(-run.first)](const Offset i) {
          const Pack a = values(i + back), b = values(i);
          mean.set(i, is_potential ? 0.5 * (a + b)
                                   : (capacity(i) * a + capacity(i + back) * b) /
                                         (capacity(i) + capacity(i + back)));
        });
      find_gradients(V, axis, run);
      turn_potentials(axis, run);
      const Run own{0, run.size};
      diffusion_.fluxes(at_faces_.batch(own), patch_.n_directions(), gradients_.batch(own),
                        G_.batch(own));
      for (unsigned v = 0; v < n_; ++v)
        for_each_pack(
            run, [F = fluxes.F(axis, diffusion_.first + v),
                  G = G_[axis * n_ + v].shifted(-run.first)](const Offset i) { F.set(i, -G(i)); });
      for (const Turn &turn : axis == 1 ? turns_ : turns_.first(0))
        copy(G_.batch(own).from_component(2 * n_ + turn.from - diffusion_.first),
             azimuthal_.batch(run).slice(turn.from, 1));
    });

  for (const Turn &turn : turns_)
    patch_.at.for_each_pack(box, [G = azimuthal_[turn.from], up = patch_.at.stride(1)](
                                     const Offset i) { G.set(i, -0.5 * (G(i) + G(i + up))); });
}
} // namespace wavefan::blocks
