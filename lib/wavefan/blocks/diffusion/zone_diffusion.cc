#include <wavefan/blocks/diffusion/zone_diffusion.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/blocks/fields/constrained_transport.h>
#include <wavefan/problem/diffusion/navier_stokes.h>

namespace wavefan::blocks
{
namespace
{
/// The one nearer to zero, or zero if their signs differ.
Pack smaller_of(const Pack &a, const Pack &b)
{
  return clip(Pack(0.), min(a, b), max(a, b));
}

double resistivity_of(const Diffusion &diffusion)
{
  const auto *fluid = dynamic_cast<const NavierStokes *>(&diffusion);
  return fluid != nullptr ? fluid->resistivity() : 0;
}
} // namespace

ZoneDiffusion::ZoneDiffusion(const Patch &patch, const BlockMesh &mesh,
                             const Boundaries &boundaries, Terms &terms, const Options &options)
    : patch_(patch), mesh_(mesh), boundaries_(boundaries), terms_(terms),
      diffusion_(*terms.cells.diffusion()), central_(patch, diffusion_, terms.cells.turns()),
      ends_(patch, mesh, boundaries, terms),
      resistivity_(patch.n_staggered > 1 ? resistivity_of(diffusion_) : 0),
      stable_cfl_(stable_cfl(options, terms.equations.variables(), terms.solvers, patch.dim)),
      V_(patch.at, diffusion_.size()), half_U_(patch.at, patch.conserved()),
      is_physical_(patch.at, 1), F_(patch.at, patch.n_directions() * patch.n_variables),
      feedback_(F_), B_(patch.at, resistivity_ > 0 ? 3 : 0), zero_(patch.at, 1), fluxes_(patch),
      diffusivities_(1, patch.zones.size())
{}

void ZoneDiffusion::find_fluxes(const double dt, const ZoneSources *sources, const RingTerms *rings)
{
  const Box reach = patch_.zones.grown(1);
  find_potentials(patch_.U, reach.grown(1), time_);
  if (resistivity_ > 0)
    patch_.at.for_each_plane(reach, [&](const Run run) {
      copy(V_.batch(run).from_component(patch_.B - diffusion_.first), B_.batch(run));
    });
  central_(V_, reach, fluxes_);
  diffuse_for_half_step(dt, rings);
  flow_for_half_step(dt, sources, rings);

  find_potentials(half_U_, reach, time_ + 0.5 * dt);
  central_(V_, patch_.zones, fluxes_);
  ends_.find_fluxes(block_, time_ + 0.5 * dt, V_, central_, fluxes_);
  if (resistivity_ > 0)
    find_electric_field();
}

void ZoneDiffusion::find_potentials(const Fields &U, const Box &box, const double time)
{
  patch_.at.for_each_plane(
      box, [&](const Run run) { diffusion_.potentials(U.batch(run), V_.batch(run)); });
  // The components that turn grow with the radius, and the differences need them at the middle.
  for (const Turn &turn : terms_.cells.turns())
    patch_.at.for_each_pack(
        box, [V = V_[turn.to - diffusion_.first], shift = patch_.centroid_shift()](const Offset i) {
          V.set(i, V(i) / (1. + 12. * square(shift(i))));
        });
  ends_.fill_ghosts(block_, time, V_);
}

void ZoneDiffusion::diffuse_for_half_step(const double dt, const RingTerms *rings)
{
  const unsigned dim = patch_.dim, n_directions = patch_.n_directions(), n = patch_.n_variables;
  patch_.at.for_each_plane(patch_.zones.grown(2), [&](const Run run) {
    terms_.cells.axis_fluxes(patch_.U.batch(run), n_directions, F_.batch(run),
                             is_physical_.batch(run));
  });
  patch_.at.for_each_run(patch_.zones.grown(1), [&](const Run run) {
    copy(patch_.U.batch(run), half_U_.batch(run));
    for (unsigned d = 0; d < dim; ++d)
      for (unsigned v = diffusion_.first; v < diffusion_.first + diffusion_.n_potentials; ++v)
        for_each_pack(run,
                      [=, U = half_U_[v], F = fluxes_.F(d, v), over_h = patch_.inverse_width[d],
                       next = patch_.at.stride(d)](const Offset i) {
                        U.add(i, -0.5 * dt * over_h(i) * (F(i + next) - F(i)));
                      });
  });
  if (rings != nullptr)
    rings->advance(fluxes_, central_.azimuthal(), patch_.zones.grown(1), 0.5 * dt, half_U_);

  patch_.at.for_each_run(patch_.zones.grown(1), [&](const Run run) {
    terms_.cells.axis_fluxes(half_U_.batch(run), n_directions, feedback_.batch(run),
                             is_physical_.batch(run));
    for (unsigned c = 0; c < n_directions * n; ++c)
      for_each_pack(run,
                    [later = feedback_[c], F = F_[c], holds = is_physical_[0]](const Offset i) {
                      later.set(i, select(holds(i) > 0., later(i) - F(i), Pack(0.)));
                    });
  });
}

void ZoneDiffusion::flow_for_half_step(const double dt, const ZoneSources *sources,
                                       const RingTerms *rings)
{
  const unsigned n = patch_.n_variables;
  patch_.at.for_each_run(patch_.zones.grown(1), [&](const Run run) {
    for (unsigned v = 0; v < n; ++v) {
      for (unsigned d = 0; d < patch_.dim; ++d)
        for_each_pack(run, [=, this, U = half_U_[v], F = F_[d * n + v],
                            next = patch_.at.stride(d)](const Offset i) {
          U.add(i, -0.5 * dt *
                       smaller_of(inverse_distance(patch_, d, i + next) * (F(i + next) - F(i)),
                                  inverse_distance(patch_, d, i) * (F(i) - F(i - next))));
        });
      if (sources != nullptr)
        for_each_pack(run, [=, U = half_U_[v], S = sources->rate(v)](const Offset i) {
          U.add(i, 0.5 * dt * S(i));
        });
    }

    if (rings != nullptr)
      rings->advance_centroids(half_U_.batch(run), F_.batch(run), run, 0.5 * dt,
                               half_U_.batch(run));
    terms_.equations.admissible(half_U_.batch(run), is_physical_.batch(run));
    for (unsigned v = 0; v < n; ++v)
      for_each_pack(run, [U = half_U_[v], old = patch_.U[v], holds = is_physical_[0]](
                             const Offset i) { U.set(i, select(holds(i) > 0., U(i), old(i))); });
  });
}

// J is the curl of the faces' field, and of what the zones' has gained in half of the step.
void ZoneDiffusion::find_electric_field()
{
  const auto slope = [&](const unsigned k, const unsigned axis, const Offset i) {
    const auto gain = [&](const Offset zone) {
      return V_[patch_.B - diffusion_.first + k](zone) - B_[k](zone);
    };
    const auto on_face = [&](const Offset face) {
      return patch_.b[k](face) + 0.5 * (gain(face) + gain(face - patch_.at.stride(k)));
    };
    return inverse_distance(patch_, axis, i) * (on_face(i) - on_face(i - patch_.at.stride(axis)));
  };
  for (const Plane &plane : planes(patch_.dim))
    patch_.at.for_each_pack(patch_.zones.faces(plane.x).faces(plane.y), [&](const Offset i) {
      fluxes_.E(plane.z).set(i, resistivity_ *
                                    (slope(plane.y, plane.x, i) - slope(plane.x, plane.y, i)));
    });
  boundaries_.close_edges(block_, patch_, fluxes_);

  patch_.at.for_each_plane(patch_.zones.grown(1), [&](const Run run) {
    copy(V_.batch(run).from_component(patch_.B - diffusion_.first), B_.batch(run));
  });
  patch_.zones.faces(2).for_each_sheet([&](const int sheet) {
    match_fluxes_to_edges(patch_, B_, zero_[0], patch_.zones, sheet, fluxes_);
  });
}

void ZoneDiffusion::add_G(Fluxes &fluxes, const bool of_scalars) const
{
  for (unsigned d = 0; d < patch_.dim; ++d)
    for (unsigned v = diffusion_.first; v < diffusion_.first + diffusion_.n_potentials; ++v)
      if (terms_.equations.variables().is_scalar(v) == of_scalars)
        patch_.at.for_each_pack(patch_.zones.faces(d), [F = fluxes.F(d, v), own = fluxes_.F(d, v)](
                                                           const Offset i) { F.add(i, own(i)); });
}

void ZoneDiffusion::add_before_walls(Fluxes &fluxes, RingTerms *rings) const
{
  add_G(fluxes, true);
  const unsigned n = patch_.n_variables;
  for (const Turn &turn : terms_.cells.turns())
    patch_.at.for_each_pack(
        patch_.zones,
        [F = rings->azimuthal[turn.from], own = central_.azimuthal()[turn.from],
         gain = feedback_[2 * n + turn.from]](const Offset i) { F.add(i, own(i) + gain(i)); });

  for (unsigned d = 0; d < patch_.dim; ++d)
    for (unsigned v = 0; v < n; ++v) {
      const Field F = fluxes.F(d, v);
      const ConstField above = feedback_[d * n + v], below = above.shifted(-patch_.at.stride(d));
      patch_.at.for_each_pack(patch_.zones.faces(d),
                              [=](const Offset i) { F.add(i, smaller_of(below(i), above(i))); });

      // A ghost does not diffuse as the gas does, so at the boundary the zone alone counts.
      for (const int side : {0, 1})
        if (mesh_[block_].boundary[d][side])
          patch_.zones.layer(d, side * patch_.n_zones).for_each([&](const Index3 &face) {
            const Offset i = patch_.at(face);
            F[i] += (side == 0 ? above : below)[i] - smaller_of(below[i], above[i])[0];
          });
    }

  for (const Plane &plane : planes(patch_.n_staggered)) {
    const Offset left = -patch_.at.stride(plane.x), down = -patch_.at.stride(plane.y);
    patch_.at.for_each_pack(patch_.zones.faces(plane.x).faces(plane.y),
                            [=, E = fluxes.E(plane.z),
                             gain = feedback_[plane.y * n + patch_.B + plane.x]](const Offset i) {
                              E.add(i, smaller_of(smaller_of(gain(i), gain(i + left + down)),
                                                  smaller_of(gain(i + left), gain(i + down))));
                            });
  }
}

void ZoneDiffusion::add_after_walls(Fluxes &fluxes) const
{
  add_G(fluxes, false);
  if (resistivity_ > 0)
    for (const Plane &plane : planes(patch_.dim))
      patch_.at.for_each_pack(
          patch_.zones.faces(plane.x).faces(plane.y),
          [E = fluxes.E(plane.z), own = fluxes_.E(plane.z)](const Offset i) { E.add(i, own(i)); });
}

// The midpoint rule is stable up to 2 nu dt (sum of 1 / h^2) = 1, and the run multiplies this by
// its CFL number.
Pack ZoneDiffusion::stable_step(const BlockIndex block, const ConstBatch U, const double time)
{
  double sum = 0;
  for (unsigned d = 0; d < patch_.dim; ++d)
    sum += 1 / square(mesh_[block].width[d]);
  diffusion_.diffusivities(U, diffusivities_);
  const Pack nu =
      max(Pack(ends_.assess(block, U, time) + 1e-290), -least_in_lanes(diffusivities_, -1));
  return 1. / (2 * sum * stable_cfl_ * nu);
}
} // namespace wavefan::blocks
