#include <wavefan/blocks/levels/prolongation.h>

#include <wavefan/blocks/profiles/sensors.h>
#include <wavefan/blocks/profiles/stencils.h>
#include <wavefan/physics/extended/scalars.h>

#include <bit>
#include <numeric>

namespace wavefan::blocks
{
namespace
{
/// The zone that holds a half, and the half's corner in it.
std::pair<Index3, Corner> holder_of(const Index3 &half)
{
  return {{half[0] / 2, half[1] / 2, half[2] / 2},
          Corner(half[0] % 2 + half[1] % 2 * 2 + half[2] % 2 * 4)};
}

/// Replaces values at the corners of a cube by their sums against each product of signs.
void walsh_transform(const std::span<Pack> values)
{
  for (std::size_t bit = 1; bit < values.size(); bit *= 2)
    for (std::size_t i = 0; i < values.size(); ++i)
      if ((i & bit) == 0)
        values[i] += std::exchange(values[i + bit], values[i] - values[i + bit]);
}
} // namespace

Prolongation::Prolongation(const Patch &patch, const Equations &equations, const Options &options)
    : patch_(patch), equations_(equations),
      is_limited_(options.limiter && !equations.variables().needs_common_limiter()),
      is_high_order_(options.M > 1), U_(patch.at, std::size_t(n_corners()) * patch.n_variables),
      b_(patch.at, std::size_t(n_corners()) * patch.n_staggered), stages_(patch.at, 4),
      W_(max_run, patch.primitive()), own_W_(W_), verdicts_(max_run, 1), is_sound_(patch.at, 1)
{}

Field Prolongation::upper_faces(const Corner corner, const unsigned d)
{
  return faces(corner ^ 1U << d, d).shifted((corner >> d & 1U) * patch_.at.stride(d));
}

void Prolongation::halve(const ConstField means, const Box &box, const unsigned axes,
                         const Corner corner, const std::function<Field(Corner)> &result)
{
  if (axes == 0) {
    patch_.at.for_each_pack(box, [=, to = result(corner)](const Offset i) { to.set(i, means(i)); });
    return;
  }
  const unsigned axis = std::countr_zero(axes);
  const unsigned later = axes & (axes - 1);
  const Corner above = corner | 1U << axis;
  const Field lower = later != 0 ? stages_[std::size_t(2) * axis] : result(corner);
  const Field upper = later != 0 ? stages_[2 * axis + 1] : result(above);
  Box reach = box;
  for (unsigned d = 0; d < patch_.dim; ++d)
    if ((later >> d & 1U) != 0)
      reach = reach.grown_along(d, is_high_order_ ? 2 : 1);

  // Over the upper half, the first and the third mode have the means 1/4 and -1/160. The halves
  // of a ring weigh 1 - 3 epsilon and 1 + 3 epsilon.
  const auto use = [&](const auto modes_of) {
    if (patch_.is_revolved && axis == 1)
      for_each_stencil(patch_, means, axis, reach,
                       [=, shift = patch_.centroid_shift()](const Offset i, const auto &stencil) {
                         const Vector<Pack, 4> u = modes_of(stencil);
                         const Pack epsilon = shift(i);
                         const Pack rise = (0.25 - 3. * square(epsilon)) * u[0] +
                                           0.125 * epsilon * u[1] - 1. / 160 * u[2];
                         lower.set(i, means(i) - rise / (1. - 3. * epsilon));
                         upper.set(i, means(i) + rise / (1. + 3. * epsilon));
                       });
    else
      for_each_stencil(patch_, means, axis, reach, [=](const Offset i, const auto &stencil) {
        const Vector<Pack, 4> u = modes_of(stencil);
        const Pack rise = 0.25 * u[0] - 1. / 160 * u[2];
        lower.set(i, means(i) - rise);
        upper.set(i, means(i) + rise);
      });
  };
  if (is_high_order_)
    use([is_limited = is_limited_](const auto &stencil) {
      return is_limited ? stencil.weno(3) : stencil.quartic();
    });
  else
    use([is_limited = is_limited_](const auto &stencil) {
      return Vector<Pack, 4>{is_limited ? stencil.mc_slope() : stencil.central_slope(), 0., 0., 0.};
    });

  if (later != 0) {
    halve(lower, box, later, corner, result);
    halve(upper, box, later, above, result);
  }
}

void Prolongation::find_middle_faces(const Box &box, const Corner corner, const unsigned d)
{
  const Offset up = patch_.at.stride(d);
  patch_.at.for_each_pack(box, [=, b = faces(corner, d), middle = faces(corner | 1U << d, d),
                                over_h = patch_.inverse_width[d],
                                is_high_order = is_high_order_](const Offset i) {
    const auto bend = [&](const Offset j) {
      return ((b(j + up) - b(j)) * over_h(j) - (b(j) - b(j - up)) * over_h(j - up)) * 2. /
             ((1. / over_h(j) + 1. / over_h(j - up)) * square(over_h(i)));
    };
    Pack sag = 0.;
    if (is_high_order) {
      const Pack below = bend(i), above = bend(i + up);
      const Pack limited = minmod<Pack>(0.5 * (below + above), 2. * minmod(below, above));
      // Where the field is steep, a small bend makes no new extremum.
      const Pack room = abs(minmod(b(i) - b(i - up), b(i + 2 * up) - b(i + up)));
      sag = 0.125 * clip(0.5 * (below + above), limited - room, limited + room);
    }
    middle.set(i, 0.5 * (b(i) + b(i + up)) - sag);
  });
}

void Prolongation::interpolate(const Box &box)
{
  const unsigned all_axes = n_corners() - 1;
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    halve(patch_.U[v], box, all_axes, 0, [&](const Corner corner) { return zones(corner, v); });
  for (unsigned d = 0; d < patch_.n_staggered; ++d) {
    halve(patch_.b[d], box.faces(d).grown_along(d, is_high_order_ ? 1 : 0), all_axes ^ 1U << d, 0,
          [&](const Corner corner) { return faces(corner, d); });
    for (Corner corner = 0; corner < n_corners(); ++corner)
      if ((corner >> d & 1U) == 0)
        find_middle_faces(box, corner, d);
  }
  keep_scalars_in_range(box);
}

void Prolongation::keep_scalars_in_range(const Box &box)
{
  const unsigned rho = patch_.density;
  for (const PassiveScalar &scalar : equations_.variables().scalars)
    patch_.at.for_each_pack(box, [&, s = scalar.variable](const Offset i) {
      const Pack Y = mass_fraction(patch_.U[s](i), patch_.U[rho](i));
      Pack share = 1.;
      for (Corner c = 0; c < n_corners(); ++c)
        share =
            min(share, share_in_range(scalar, Y, mass_fraction(zones(c, s)(i), zones(c, rho)(i))));
      for (Corner c = 0; c < n_corners() && any_of(share < 1.); ++c)
        zones(c, s).add(i, (share - 1.) * (zones(c, s)(i) - Y * zones(c, rho)(i)));
    });
}

// The least change of the faces inside a zone is a gradient, and Walsh's functions are the
// eigenvectors of the Laplacian on its halves.
void Prolongation::remove_divergence()
{
  const unsigned n = n_corners();
  patch_.at.for_each_pack(patch_.zones, [&](const Offset i) {
    std::array<Pack, 8> phi{};
    for (Corner corner = 0; corner < n; ++corner)
      for (unsigned d = 0; d < patch_.dim; ++d)
        phi[corner] +=
            patch_.inverse_width[d](i) * (upper_faces(corner, d)(i) - faces(corner, d)(i));

    walsh_transform({phi.data(), n});
    phi[0] = 0.;
    for (unsigned axes = 1; axes < n; ++axes) {
      Pack eigenvalue = 0.;
      for (unsigned d = 0; d < patch_.dim; ++d)
        eigenvalue += 2. * (axes >> d & 1U) * square(patch_.inverse_width[d](i));
      phi[axes] /= double(n) * eigenvalue;
    }
    walsh_transform({phi.data(), n});

    for (Corner corner = 0; corner < n; ++corner)
      for (unsigned d = 0; d < patch_.dim; ++d)
        if ((corner >> d & 1U) != 0)
          faces(corner, d).add(i,
                               patch_.inverse_width[d](i) * (phi[corner] - phi[corner ^ 1U << d]));
  });
}

void Prolongation::for_each_unsound(const Box &box, const std::function<void(Offset)> &mend)
{
  constexpr double least_share = 0.25;
  const Field is_sound = is_sound_[0];
  patch_.at.for_each_run(box, [&](const Run run) {
    const Batch own_W = own_W_.batch({0, run.size});
    const Batch W = W_.batch({0, run.size});
    const Batch verdicts = verdicts_.batch({0, run.size});
    equations_.recover(patch_.U.batch(run), own_W);
    std::fill_n(is_sound.data + run.first, run.size, 1.);
    if (patch_.has_products)
      for_each_pack(run, [&](const Offset i) {
        const Mask<Pack> holds = equations_.variables().bed
                                     ? !has_shore(patch_, i, is_high_order_ ? 2 : 1)
                                     : is_smooth(patch_, equations_, i);
        is_sound.set(i, select(holds, Pack(1.), Pack(0.)));
      });
    for (std::size_t corner = 0; corner < n_corners(); ++corner) {
      equations_.assess(U_.batch(run).slice(corner * patch_.n_variables, patch_.conserved()), 0, W,
                        verdicts);
      for_each_pack(run, [&](const Offset i) {
        Mask<Pack> holds = along(run, verdicts, 0)(i) > 0.;
        for (const unsigned v : equations_.variables().positive)
          holds = holds && along(run, W, v)(i) > least_share * along(run, own_W, v)(i);
        is_sound.set(i, select(holds, is_sound(i), Pack(0.)));
      });
    }
  });
  box.for_each_row([&](const Index3 &row) {
    for (Offset i = patch_.at(row), end = i + box.length(0); i < end; ++i)
      if (is_sound[i] == 0)
        mend(i);
  });
}

void Prolongation::flatten(const Offset zone)
{
  for (Corner corner = 0; corner < n_corners(); ++corner)
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      zones(corner, v)[zone] = patch_.U[v][zone];
}

/// Gives the halves the zone's gas, round their own fields. Returns whether they keep its totals.
bool Prolongation::flatten_round_field(const Offset zone)
{
  const std::size_t n = n_corners();
  const Buffer W(patch_.primitive(), n), same_gas(patch_.conserved(), n), same_totals(same_gas);
  for (Corner c = 0; c < n; ++c) {
    equations_.recover(patch_.U.batch({zone, 1}), W.part(c, 1));
    for (unsigned v = patch_.B; patch_.is_staggered(v); ++v)
      W(v, c) = zones(c, v)[zone];
  }
  equations_.conserve(W, same_gas);

  for (unsigned v = 0; v < patch_.n_variables; ++v) {
    const double mean = std::reduce(same_gas[v].begin(), same_gas[v].end()) / double(n);
    for (Corner c = 0; c < n; ++c)
      same_totals(v, c) =
          patch_.is_staggered(v) ? same_gas(v, c) : patch_.U[v][zone] + (same_gas(v, c) - mean);
  }
  const bool keeps_totals = equations_.are_all_admissible(same_totals);
  for (Corner c = 0; c < n; ++c)
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      zones(c, v)[zone] = (keeps_totals ? same_totals : same_gas)(v, c);
  return keeps_totals;
}

void Prolongation::find_ghosts(const Box &halves)
{
  Box box = halves;
  box.lower = holder_of(halves.lower).first;
  box.upper = holder_of({halves.upper[0] + 1, halves.upper[1] + 1, halves.upper[2] + 1}).first;
  interpolate(box);
  for_each_unsound(box, std::bind_front(&Prolongation::flatten, this));
}

std::size_t Prolongation::find_children(const std::span<const LevelInterface> finer,
                                        const BlockStates &states)
{
  interpolate(patch_.zones);
  if (patch_.n_staggered == 0) {
    for_each_unsound(patch_.zones, std::bind_front(&Prolongation::flatten, this));
    return 0;
  }

  for (const LevelInterface &interface : finer)
    for (unsigned d = 0; d < patch_.dim; ++d)
      interface.for_each_shared(patch_, {d}, [&](const Index3 &face, const Box &halves) {
        halves.for_each([&](const Index3 &half) {
          faces(holder_of(half).second, d)[patch_.at(face)] =
              states.b(interface.fine, d)[patch_.zones.faces(d).number(half)];
        });
      });
  remove_divergence();
  for (Corner corner = 0; corner < n_corners(); ++corner)
    for (unsigned d = 0; d < patch_.dim; ++d)
      patch_.at.for_each_pack(patch_.zones,
                              [B = zones(corner, patch_.B + d), lower = faces(corner, d),
                               upper = upper_faces(corner, d)](const Offset i) {
                                B.set(i, 0.5 * (lower(i) + upper(i)));
                              });

  std::size_t n_repaired = 0;
  for_each_unsound(patch_.zones,
                   [&](const Offset zone) { n_repaired += flatten_round_field(zone) ? 0 : 1; });
  return n_repaired;
}

void Prolongation::write(const Box &halves, const Corner corner,
                         const std::span<double> record) const
{
  const Box child = patch_.zones.shifted(offset_of(corner), patch_.n_zones);
  const Box box = intersection(halves, child);
  if (box.size() == 0)
    return;
  const auto copy = [&](const Box &part, const Box &all, const Fields &from, const unsigned n,
                        const unsigned first, const unsigned end, double *to) {
    part.for_each_row([&](const Index3 &row) {
      const auto [zone, lowest] = holder_of({0, row[1], row[2]});
      for (unsigned k = first; k < end; ++k) {
        const std::array even_and_odd{from[lowest * n + k].data + patch_.at(zone),
                                      from[(lowest + 1) * n + k].data + patch_.at(zone)};
        double *next = to + (k - first) * all.size() + all.number(row);
        for (unsigned i = part.lower[0]; i < unsigned(part.upper[0]); ++i)
          *next++ = even_and_odd[i % 2][i / 2];
      }
    });
  };
  copy(box, child, U_, patch_.n_variables, 0, patch_.n_variables, record.data());
  for (unsigned d = 0; d < patch_.n_staggered; ++d)
    copy(box.faces(d), child.faces(d), b_, patch_.n_staggered, d, d + 1,
         patch_.faces_in(record, d).data());
}
} // namespace wavefan::blocks
