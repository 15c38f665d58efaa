#include <wavefan/blocks/profiles/reconstruction.h>

#include <wavefan/blocks/profiles/stencils.h>

namespace wavefan::blocks
{
namespace
{
constexpr unsigned no_axis = 3;

/// A mode is needed one zone further out along the axes on which a higher one is its slope.
Box reach_of(const Index3 &mode, Box box, const unsigned skipped)
{
  for (unsigned d = 0; d < box.dim; ++d)
    if (d != skipped && mode[d] == 0)
      box = box.grown_along(d, 1);
  return box;
}
} // namespace

Reconstruction::Reconstruction(const Patch &patch, const unsigned degree, const bool is_limited,
                               const Variables &variables)
    : patch_(patch), degree_(int(degree)), is_limited_(is_limited), modes_(patch.dim, degree),
      departures_(patch, variables), raised_(modes_.size()), lowered_(modes_.size())
{
  for (std::size_t m = 0; m < modes_.size(); ++m)
    for (unsigned d = 0; d < patch.dim; ++d) {
      raised_[m][d] = modes_.number(moved(modes_[m], d, 1));
      lowered_[m][d] = modes_.number(moved(modes_[m], d, -1));
    }
  for (unsigned v = 0; v < patch.n_variables; ++v)
    (patch.is_staggered(v) ? on_faces_ : in_zones_).emplace_back(patch.at, modes_.size() - 1);
}

void Reconstruction::prepare(const Box &box, CharacteristicModes *near_shocks)
{
  const auto for_each_in_zones = [&](const auto &work) {
    auto stored = in_zones_.begin();
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      if (!patch_.is_staggered(v))
        work(v, *stored++);
  };
  departures_.update(patch_.U);
  for_each_in_zones([&](const unsigned v, Fields &stored) {
    find_pure_modes(departures_[v], box, no_axis, stored);
  });
  for (unsigned d = 0; near_shocks != nullptr && d < patch_.dim; ++d) {
    std::vector<std::array<Field, 3>> modes(patch_.n_variables);
    for_each_in_zones([&](const unsigned v, Fields &stored) { modes[v] = pure_modes(d, stored); });
    near_shocks->improve(d, reach_of(moved({}, d, 1), box, no_axis), modes);
  }
  for_each_in_zones(
      [&](unsigned /*v*/, Fields &stored) { find_mixed_modes(box, no_axis, stored); });
  prepare_field(box);
}

void Reconstruction::prepare_field(const Box &box)
{
  for (unsigned d = 0; d < patch_.n_staggered; ++d) {
    const Box faces = box.faces(d).grown_along(d, degree_ - 2);
    find_pure_modes(patch_.b[d], faces, d, on_faces_[d]);
    find_mixed_modes(faces, d, on_faces_[d]);
  }
}

std::array<Field, 3> Reconstruction::pure_modes(const unsigned axis, Fields &stored) const
{
  std::array<Field, 3> pure{};
  for (int k = 1; k <= degree_; ++k)
    pure[k - 1] = stored[modes_.number(moved({}, axis, k)) - 1];
  return pure;
}

void Reconstruction::find_pure_modes(const ConstField means, const Box &box, const unsigned skipped,
                                     Fields &stored) const
{
  for (unsigned d = 0; d < patch_.dim; ++d) {
    if (d == skipped)
      continue;
    const std::array<Field, 3> pure = pure_modes(d, stored);
    for_each_stencil(
        patch_, means, d, reach_of(moved({}, d, 1), box, skipped),
        [=, is_limited = is_limited_, degree = degree_](const Offset i, const auto &stencil) {
          const Vector<Pack, 4> u = is_limited ? stencil.weno(degree) : stencil.unlimited(degree);
          pure[0].set(i, u[0]);
          pure[1].set(i, u[1]);
          if (degree == 3)
            pure[2].set(i, u[2]);
        });
  }
}

void Reconstruction::find_mixed_modes(const Box &box, const unsigned skipped, Fields &stored) const
{
  for (const Index3 &mode : modes_)
    if (std::ranges::count(mode, 0) < 2 && (skipped == no_axis || mode[skipped] == 0))
      find_mixed_mode(mode, reach_of(mode, box, skipped), stored);
}

/// The mean over all axes along which it is the slope of another, so that none is preferred.
void Reconstruction::find_mixed_mode(const Index3 &mode, const Box &box, Fields &stored) const
{
  const std::size_t m = modes_.number(mode);
  const Field mixed = stored[m - 1];
  const double share = 1. / double(std::ranges::count(mode, 1));
  bool is_first = true;
  for (unsigned d = 0; d < patch_.dim; ++d)
    if (mode[d] == 1) {
      for_each_stencil(patch_, stored[lowered_[m][d] - 1], d, box,
                       [=, is_limited = is_limited_](const Offset i, const auto &stencil) {
                         const Pack slope =
                             is_limited ? stencil.relaxed_mc_slope() : stencil.central_slope();
                         mixed.set(i, (is_first ? Pack(0.) : mixed(i)) + share * slope);
                       });
      is_first = false;
    }
}

void Reconstruction::coefficients(const Offset i, const PackBatch &u) const
{
  auto stored = in_zones_.begin();
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    if (!patch_.is_staggered(v)) {
      u(v, 0) = patch_.U[v](i);
      for (std::size_t m = 1; m < modes_.size(); ++m)
        u(v, m) = (*stored)[m - 1](i);
      ++stored;
    }
  for (const auto &[v, field, sign] : departures_.backgrounds())
    for (std::size_t m = 1; m < modes_.size(); ++m)
      u(v, m) -= sign * u(field, m);
  field_coefficients(i, u);

  // The modes that are constant along the radius have come from weighted means.
  for (std::size_t m = 0; patch_.is_revolved && Modes::degree_of(modes_[m]) < degree_; ++m)
    for (unsigned v = 0; v < patch_.n_variables && modes_[m][1] == 0; ++v)
      u(v, m) -= patch_.centroid_shift()(i) * u(v, raised_[m][1]);
}

ConstField Reconstruction::face_mode(const unsigned normal, const std::size_t m) const
{
  return m == 0 ? patch_.b[normal] : on_faces_[normal][m - 1];
}

Vector3<Pack> Reconstruction::derivatives(const Offset i, const std::size_t m) const
{
  const Index3 &mode = modes_[m];
  Vector3<Pack> X = Vector3<Pack>::zero();
  for (unsigned d = 0; d < patch_.dim; ++d) {
    const Offset up = patch_.at.stride(d);
    if (mode[d] == 0)
      X[d] = face_mode(d, m)(i + up) - face_mode(d, m)(i);
    else if (mode[d] == 1 && Modes::degree_of(mode) == 2) {
      // A cubic field has a swirl that vanishes on the zone's faces. Its neighbours' show it.
      const ConstField lower = face_mode(d, lowered_[m][d]);
      const ConstField inverse_width = patch_.inverse_width[d];
      const auto gradient = [&](const Offset j) {
        return (lower(j + up) - lower(j)) * inverse_width(j);
      };
      const Pack width = 1. / inverse_width(i);
      const Stencil stencil(
          PlaneFits(Vector<Pack, 5>{0., gradient(i - up), gradient(i), gradient(i + up), 0.},
                    spacing_of<Pack>({1., inverse_width(i) / inverse_width(i - up), 1.,
                                      inverse_width(i) / inverse_width(i + up), 1.})));
      X[d] = width * (is_limited_ ? stencil.relaxed_mc_slope() : stencil.central_slope());
    }
  }
  return X;
}

// B_d is the mean of the polynomials on its two faces, plus the integral along d of a derivative
// X_d. A mode of X_d that is constant along d is the jump between those faces. The other modes
// leave the faces alone, and are chosen to cancel the divergence, the sum of X_d / h_d.
void Reconstruction::field_coefficients(const Offset i, const PackBatch &u) const
{
  const unsigned B = patch_.B;
  for (unsigned d = 0; d < patch_.n_staggered; ++d)
    for (std::size_t m = 0; m < modes_.size(); ++m)
      u(B + d, m) = modes_[m][d] == 0
                        ? 0.5 * (face_mode(d, m)(i) + face_mode(d, m)(i + patch_.at.stride(d)))
                        : Pack(0.);

  if (patch_.n_staggered == 0)
    return;
  for (std::size_t m = 0; Modes::degree_of(modes_[m]) < degree_; ++m) {
    Vector3<Pack> X = derivatives(i, m);
    Pack divergence = 0.;
    for (unsigned d = 0; d < patch_.dim; ++d)
      divergence += X[d] * patch_.inverse_width[d](i);
    const double n_free = 3. - double(std::ranges::count(modes_[m], 0));

    // The integrals of the first three modes are P_1, P_2 / 2 - 1 / 12 and P_3 / 3 - P_1 / 30.
    for (unsigned d = 0; d < patch_.dim; ++d) {
      const int k = modes_[m][d];
      if (k > 0) {
        X[d] -= divergence / (n_free * patch_.inverse_width[d](i));
        u(B + d, lowered_[m][d]) -= (k == 1 ? 1. / 12 : 1. / 30) * X[d];
      }
      u(B + d, raised_[m][d]) += 1. / (k + 1) * X[d];
    }
  }
}
} // namespace wavefan::blocks
