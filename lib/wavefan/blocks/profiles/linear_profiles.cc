#include <wavefan/blocks/profiles/linear_profiles.h>

#include <wavefan/blocks/profiles/sensors.h>
#include <wavefan/blocks/profiles/stencils.h>
#include <wavefan/scheme/collapse.h>

namespace wavefan::blocks
{
namespace
{
int n_kept_sheets(const Patch &patch, const Options &options)
{
  return options.stepping == Stepping::ader ? 2 : max(2, patch.at.room().length(2));
}
} // namespace

LinearProfiles::LinearProfiles(const Patch &patch, const Equations &equations,
                               const Options &options, const bool uses_edges)
    : patch_(patch), equations_(equations), is_limited_(options.limiter),
      limiter_(options.M == 1 ? options.slopes : Slopes::mc), uses_edges_(uses_edges),
      departures_(patch, equations.variables()),
      centres_(patch.at, n_kept_sheets(patch, options), patch.primitive()),
      slopes_(patch.at, n_kept_sheets(patch, options), std::size_t(patch.dim) * patch.n_variables),
      face_slopes_(patch.at, std::size_t(patch.n_staggered) * (patch.dim - 1)),
      has_twists_(uses_edges && options.M == 1 && patch.n_staggered > 1 && patch.velocity),
      twists_(patch.at, n_kept_sheets(patch, options),
              has_twists_ ? planes(patch.dim).size() * patch.n_variables : 0),
      share_(max_run, 1), verdicts_(patch.at, 1), is_needed_(patch.at, 1)
{
  patch.zones.grown(options.stepping == Stepping::ader ? 1 : 2).for_each([&](const Index3 &zone) {
    is_needed_[0][patch.at(zone)] = 1;
  });
}

void LinearProfiles::find_slopes(const ConstField values, const unsigned axis, const Run run,
                                 const Field slopes) const
{
  const auto use = [&](const auto slope_of) {
    for_each_stencil(patch_, values, axis, run, [=](const Offset i, const auto &stencil) {
      slopes.set(i, slope_of(stencil));
    });
  };
  if (!is_limited_)
    use([](const auto &stencil) { return stencil.central_slope(); });
  else if (limiter_ == Slopes::mc)
    use([](const auto &stencil) { return stencil.mc_slope(); });
  else if (limiter_ == Slopes::minmod)
    use([](const auto &stencil) { return stencil.minmod_slope(); });
  else
    use([](const auto &stencil) { return stencil.weno(1)[0]; });
}

void LinearProfiles::prepare(const Fields &W, const Box &box)
{
  departures_.update(W);
  for (unsigned normal = 0; normal < patch_.n_staggered; ++normal)
    patch_.at.for_each_plane(box.faces(normal), [&](const Run run) {
      for (unsigned d = 0; d < patch_.dim; ++d)
        if (d != normal)
          find_slopes(patch_.b[normal], d, run, face_slopes_[face_slope_index(normal, d)]);
    });
}

void LinearProfiles::reconstruct(const Fields &W, const Run run, const double dt)
{
  const Batch slopes = slopes_.batch(run);
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    for (unsigned d = 0; d < patch_.dim; ++d) {
      const Field in_zones = along(run, slopes, slope_index(d, v));
      if (!patch_.is_staggered(v))
        find_slopes(departures_[v], d, run, in_zones);
      else if (const unsigned normal = v - patch_.B; d != normal)
        for_each_pack(run, [=, on_faces = face_slopes_[face_slope_index(normal, d)],
                            up = patch_.at.stride(normal)](const Offset i) {
          in_zones.set(i, 0.5 * (on_faces(i) + on_faces(i + up)));
        });
    }
  if (is_limited_ && gas_can_collapse)
    stop_collapse(W, run);
  for (const Background &background : departures_.backgrounds())
    for (unsigned d = 0; d < patch_.dim; ++d)
      for_each_pack(run,
                    [own = along(run, slopes, slope_index(d, background.variable)),
                     field = along(run, slopes, slope_index(d, background.field)),
                     sign = background.sign](const Offset i) { own.add(i, -sign * field(i)); });
  if (equations_.variables().bed)
    flatten_shores(run);
  take_normal_slopes(patch_.b, run);
  if (has_twists_)
    find_twists(W, run, dt);
}

// See collapse.h.
void LinearProfiles::stop_collapse(const Fields &W, const Run run)
{
  const Variables &variables = equations_.variables();
  for (unsigned d = 0; d < patch_.dim; ++d)
    for_each_pack(run, [&, rho = W[patch_.density], v = W[*patch_.velocity + d],
                        up = patch_.at.stride(d)](const Offset i) {
      const Pack p = total_pressure(variables, [&](const unsigned k) { return W[k](i); });
      const Mask<Pack> is_flat =
          is_collapsing(rho(i), p, min(rho(i - up), rho(i + up)), v(i - up) - v(i + up));
      for (unsigned k = 0; k < 3 && any_of(is_flat); ++k) {
        const Field slopes = along(run, slopes_.batch(run), slope_index(d, *patch_.velocity + k));
        slopes.set(i, select(is_flat, Pack(0.), slopes(i)));
      }
    });
}

void LinearProfiles::flatten_shores(const Run run)
{
  const Batch slopes = slopes_.batch(run);
  for (Offset i = run.first; i < run.first + Offset(run.size); i += n_lanes)
    if (const Mask<Pack> is_flat = has_shore(patch_, i, limiter_ == Slopes::weno ? 2 : 1);
        any_of(is_flat))
      for (std::size_t c = 0; c < slopes.components.n; ++c)
        along(run, slopes, c).set(i, select(is_flat, Pack(0.), along(run, slopes, c)(i)));
}

// Without the term in xy, a smooth wave jumps at the vertices, and their solver damps it. The
// predictor does not advance that term, so it fades where the flow crosses 0.1 to 0.2 zones a step.
void LinearProfiles::find_twists(const Fields &W, const Run run, const double dt)
{
  for (const auto &[x, y, z] : planes(patch_.dim)) {
    const Offset right = patch_.at.stride(x), up = patch_.at.stride(y);
    const Field share = along(run, share_.batch({0, run.size}), 0);
    for_each_pack(run, [=, v_x = W[*patch_.velocity + x], v_y = W[*patch_.velocity + y],
                        over_dx = patch_.inverse_width[x],
                        over_dy = patch_.inverse_width[y]](const Offset i) {
      const Pack courant = dt * (abs(v_x(i)) * over_dx(i) + abs(v_y(i)) * over_dy(i));
      share.set(i, clip(2. - 10. * courant, Pack(0.), Pack(1.)));
    });
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      for_each_pack(run, [=, u = W[v], to = along(run, twists_.batch(run), twist_index(x, y, v))](
                             const Offset i) {
        to.set(i, 0.25 * share(i) *
                      ((u(i + right + up) + u(i - right - up)) -
                       (u(i + right - up) + u(i - right + up))));
      });
  }
}

void LinearProfiles::take_normal_slopes(const Fields &b, const Run run)
{
  for (unsigned d = 0; d < patch_.n_staggered; ++d) {
    const Field slopes = along(run, slopes_.batch(run), slope_index(d, patch_.B + d));
    const ConstField lower = b[d];
    const ConstField upper = lower.shifted(patch_.at.stride(d));
    for_each_pack(run, [=](const Offset i) { slopes.set(i, upper(i) - lower(i)); });
  }
}

void LinearProfiles::predict(const ConstBatch W, const Run run, const double dt)
{
  equations_.hancock_step({patch_.dim, W, slopes_.batch(run)}, patch_.inverse_width.batch(run), dt,
                          centres_.batch(run));
  if (patch_.velocity)
    for (const Plane &plane : planes(patch_.n_staggered))
      predict_normal_slopes(W, plane, run, dt);
}

// The flow carries each face's field by that face's own slope. The centre knows only the mean of
// two faces, and alone it would leave a field that alternates between them unadvanced.
void LinearProfiles::predict_normal_slopes(const ConstBatch W, const Plane &plane, const Run run,
                                           const double dt)
{
  const unsigned x = plane.x, y = plane.y, v = patch_.velocity.value();
  const auto twist = [&](const unsigned normal, const unsigned axis) {
    return [slopes = ConstField(face_slopes_[face_slope_index(normal, axis)]),
            up = patch_.at.stride(normal)](const Offset i) { return slopes(i + up) - slopes(i); };
  };
  const Batch slopes = slopes_.batch(run);
  for_each_pack(run, [=, v_x = along(run, W, v + x), v_y = along(run, W, v + y),
                      Bx_xy = twist(x, y), By_xy = twist(y, x), over_dx = patch_.inverse_width[x],
                      over_dy = patch_.inverse_width[y],
                      Bx_x = along(run, slopes, slope_index(x, patch_.B + x)),
                      By_y = along(run, slopes, slope_index(y, patch_.B + y))](const Offset i) {
    const Pack E_xy = v_y(i) * Bx_xy(i) - v_x(i) * By_xy(i);
    Bx_x.add(i, -dt * over_dy(i) * E_xy);
    By_y.add(i, dt * over_dx(i) * E_xy);
  });
}

void LinearProfiles::shift(const Fields &changes, const Run run)
{
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    for_each_pack(run, [change = changes[v], to = along(run, centres_.batch(run), v)](
                           const Offset i) { to.add(i, change(i)); });
}

void LinearProfiles::move_to(const Fields &centres, const Fields &b, const Run run)
{
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    for_each_pack(run, [from = centres[v], to = along(run, centres_.batch(run), v)](
                           const Offset i) { to.set(i, from(i)); });
  take_normal_slopes(b, run);
}

void LinearProfiles::keep_physical(const Fields &W, const Run run)
{
  // That would cut the slopes of a background too.
  if (departures_.backgrounds().empty())
    for (const unsigned v : equations_.variables().positive)
      keep_positive(v, run);
  equations_.admissible(LinearStates{patch_.dim, centres_.batch(run), slopes_.batch(run)},
                        uses_edges_, verdicts_.batch(run));
  for (Offset i = run.first; i < run.first + Offset(run.size); i += n_lanes)
    if (any_of(is_sound()(i) < is_needed_[0](i)))
      flatten_unsound(W, i);
}

void LinearProfiles::keep_positive(const unsigned v, const Run run)
{
  constexpr double largest_dip = 0.99; // below the centre's value, as a share of it
  const unsigned dim = patch_.dim;
  const bool uses_edges = uses_edges_;
  const bool is_revolved = patch_.is_revolved;
  const ConstField shift = is_revolved ? patch_.centroid_shift() : ConstField();
  const ConstField centre = along(run, centres_.batch(run), v);
  const Batch all_slopes = slopes_.batch(run);
  std::array<Field, 3> slopes{};
  for (unsigned d = 0; d < dim; ++d)
    slopes[d] = along(run, all_slopes, slope_index(d, v));

  for_each_pack(run, [=](const Offset i) {
    Pack largest = 0.;
    Pack second = 0.;
    for (unsigned d = 0; d < dim; ++d) {
      const Pack size = abs(slopes[d](i));
      second = max(second, min(largest, size));
      largest = max(largest, size);
    }
    // Two slopes add up at an edge, to a value that no neighbour bounds. Near a vacuum its signals
    // would outrun the step, so it keeps half of the lowest face's value.
    const Pack reach = is_revolved ? 0.5 + abs(shift(i)) : Pack(0.5);
    const Pack dip = reach * largest + (uses_edges ? second : Pack(0.));
    if (const Mask<Pack> too_deep = dip > largest_dip * centre(i); any_of(too_deep)) {
      const Pack share = select(too_deep, largest_dip * centre(i) / dip, Pack(1.));
      for (unsigned d = 0; d < dim; ++d)
        slopes[d].set(i, share * slopes[d](i));
    }
  });
}

void LinearProfiles::flatten_unsound(const Fields &W, const Offset i)
{
  const Run pack{i, n_lanes};
  const Batch centres = centres_.batch(pack);
  const Batch slopes = slopes_.batch(pack);
  const auto replace = [&, unsound = is_sound()(i) == 0.](const Batch &batch, const std::size_t c,
                                                          const Pack &flat) {
    const Field field = along(pack, batch, c);
    field.set(i, select(unsound, flat, field(i)));
  };
  for (unsigned v = 0; v < patch_.n_variables; ++v) {
    replace(centres, v, W[v](i));
    for (unsigned d = 0; d < patch_.dim; ++d) {
      const bool is_normal_field = patch_.is_staggered(v) && v == patch_.B + d;
      replace(slopes, slope_index(d, v),
              is_normal_field ? patch_.b[d](i + patch_.at.stride(d)) - patch_.b[d](i) : Pack(0.));
    }
  }
}

void LinearProfiles::at(const Site &site, const Run zones, const Batch states) const
{
  std::array<unsigned, 2> axes{};
  unsigned n_axes = 0;
  for (unsigned d = 0; d < patch_.dim; ++d)
    if (site[d] != 0)
      axes[n_axes++] = d;

  const ConstBatch centres = centres_.batch(zones);
  const ConstBatch slopes = slopes_.batch(zones);
  for (unsigned v = 0; v < patch_.n_variables; ++v) {
    // On a face, the normal field varies as the face's own does.
    const auto slopes_along = [&](const unsigned d) {
      const unsigned normal = v - patch_.B;
      return patch_.is_staggered(v) && normal != d && site[normal] != 0
                 ? face_slopes_[face_slope_index(normal, d)].shifted(
                       site[normal] > 0 ? patch_.at.stride(normal) : 0)
                 : along(zones, slopes, slope_index(d, v));
    };
    const Field to = along(zones, states, v);
    const ConstField centre = along(zones, centres, v);
    const ConstField first = slopes_along(axes[0]);
    const ConstField second = slopes_along(axes[1]);
    const double a = 0.5 * site[axes[0]];
    const double b = 0.5 * site[axes[1]];
    if (patch_.is_revolved && site[0] == 0)
      for_each_pack(zones, [=, shift = patch_.centroid_shift(), slope = slopes_along(1),
                            eta = 0.5 * site[1]](const Offset i) {
        to.set(i, centre(i) + (eta - shift(i)) * slope(i));
      });
    else if (n_axes < 2)
      for_each_pack(zones, [=](const Offset i) { to.set(i, centre(i) + a * first(i)); });
    else if (!has_twists_ || (patch_.is_staggered(v) && site[v - patch_.B] != 0))
      for_each_pack(zones,
                    [=](const Offset i) { to.set(i, centre(i) + (a * first(i) + b * second(i))); });
    else
      for_each_pack(zones, [=, is_limited = is_limited_,
                            twist = along(zones, twists_.batch(zones),
                                          twist_index(axes[0], axes[1], v))](const Offset i) {
        // Within this bound a corner stays positive; see keep_positive().
        const Pack most = 2. * min(abs(first(i)), abs(second(i)));
        to.set(i, centre(i) + (a * first(i) + b * second(i)) +
                      a * b * (is_limited ? clip(twist(i), -most, most) : twist(i)));
      });
  }
}
} // namespace wavefan::blocks
