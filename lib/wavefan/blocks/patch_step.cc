#include <wavefan/blocks/patch_step.h>

#include <wavefan/base/cell_table.h>
#include <wavefan/base/phase.h>
#include <wavefan/blocks/diffusion/zone_diffusion.h>
#include <wavefan/blocks/fields/constrained_transport.h>
#include <wavefan/blocks/fields/monopoles.h>
#include <wavefan/blocks/scalar_bounds.h>
#include <wavefan/scheme/collapse.h>

namespace wavefan::blocks
{
namespace
{
Solvers choose_solvers(const Patch &patch, const RiemannSolvers &solvers, const Options &options)
{
  if (patch.dim == 1)
    return {Solver::chosen, nullptr, 0};

  // The average of the faces' electric fields is of second order, and needs a flow to upwind it.
  // Else it takes the HLL average of the four corner states (Londrillo & Del Zanna 2004).
  if (const bool needs_hll = patch.n_staggered > 0 && (options.M > 1 || !patch.velocity);
      !solvers.vertex_solver)
    return {Solver::chosen, needs_hll ? solvers.positive_vertex_solver.get() : nullptr, 0};

  // Simpson's rule, as in Balsara & Nkonga (2017). Balsara (2012) gives the two vertices of a face
  // up to 0.6 together, for longer steps in 2D. Above 0.5 noise grows in hypersonic flow, and in 3D
  // more than Simpson's is less stable.
  const double weight =
      options.stepping == Stepping::predictor_corrector && patch.dim == 2 ? 0.25 : 1. / 6;
  return {Solver::chosen, solvers.vertex_solver.get(), weight,
          patch.n_staggered > 1 && patch.velocity ? 2 * weight : 0};
}

std::size_t half_step_length(const Patch &patch, const Options &options)
{
  return options.stepping == Stepping::predictor_corrector ? patch.at.size() : 0;
}
} // namespace

PatchStep::PatchStep(Patch &patch, Terms &terms, const Options &options)
    : patch_(patch), equations_(terms.equations), terms_(terms.cells), options_(options),
      solvers_(choose_solvers(patch, terms.solvers, options)),
      positive_solvers_{
          Solver::positive,
          patch.n_staggered > 1 ? terms.solvers.positive_vertex_solver.get() : nullptr, 0},
      W_(patch.at, patch.primitive()), H_(patch.at, patch.n_staggered > 1 ? 3 : 0),
      zero_(patch.at, 1), is_high_(patch.at, 1), flat_(patch, W_),
      linear_(patch, equations_, options, solvers_.at_edges != nullptr), riemann_(patch, W_, terms),
      fluxes_(patch), half_U_(half_step_length(patch, options), patch.conserved()),
      half_W_(half_step_length(patch, options), patch.primitive()),
      half_b_(half_step_length(patch, options), patch.n_staggered)
{
  linear_.gas_can_collapse = can_collapse(terms.problem);
  if (terms.cells.has_sources())
    sources_ = std::make_unique<ZoneSources>(patch, terms);
  if (patch.has_products)
    products_.emplace(patch, terms.cells);
  if (patch.is_revolved)
    rings_ = std::make_unique<RingTerms>(patch, terms.cells);
  if (options.limiter && !equations_.variables().scalars.empty())
    allowances_.emplace(patch.at, 2);
  if (options.M > 1)
    polynomial_.emplace(patch, W_, terms, sources(), rings_.get(), options, solvers_.edge_weight,
                        solvers_.at_edges != nullptr);
}

Fluxes &PatchStep::find_fluxes(const double dt, ZoneDiffusion *diffusion)
{
  enter(Phase::reconstruction);
  patch_.at.for_each_plane(patch_.with_ghosts(), [&](const Run run) {
    equations_.recover(patch_.U.batch(run), W_.batch(run));
    if (patch_.n_staggered > 1)
      equations_.field_strength(W_.batch(run), H_.batch(run));
  });
  riemann_.sense_shocks(patch_.zones.grown(takes_half_step() ? 2 : 1));

  dt_ = dt;
  if (sources_)
    sources_->start(patch_.zones.grown(1));
  if (diffusion != nullptr)
    diffusion->find_fluxes(dt, sources(), rings_.get());
  uses_linear_ = polynomial_ ? !polynomial_->predict(dt) : options_.M == 1;
  if (takes_half_step())
    predict_by_half_step(dt);
  else if (uses_linear_)
    linear_.prepare(W_, patch_.zones.grown(1));

  const Profiles &lower = uses_linear_ ? static_cast<const Profiles &>(linear_) : flat_;
  riemann_.solve(polynomial_ ? *polynomial_ : lower, solvers_, patch_.zones, dt, fluxes_,
                 [&](const int sheet) { prepare_linear(sheet, dt); });
  enter(Phase::corrector);
  if (polynomial_)
    add_gaps();

  if (patch_.any_fallen)
    use_first_order_at_fallen_zones(dt);
  if (sources_ && (options_.M == 0 || patch_.any_fallen))
    sources_->improve_by_own_midpoints(patch_.zones, options_.M == 0);
  if (rings_ && (options_.M == 0 || patch_.any_fallen))
    turn_means(patch_.zones, options_.M == 0);
  if (diffusion != nullptr)
    diffusion->add_before_walls(fluxes_, rings_.get());
  if (allowances_)
    bound_scalars(patch_, equations_.variables(), W_, dt, *allowances_, fluxes_);
  return fluxes_;
}

void PatchStep::turn_means(const Box &box, const bool in_all_zones)
{
  patch_.at.for_each_run(box, [&](const Run run) {
    if (in_all_zones)
      rings_->take(W_.batch(run), run);
    else
      rings_->take(W_.batch(run), run, patch_.fallen[0], 1);
  });
}

void PatchStep::apply(const double dt)
{
  advance(patch_.zones, dt, patch_.U, patch_.b);
  if (polynomial_ && products_)
    add_product_gaps(dt);
  if (terms_.are_stiff && (options_.M == 0 || patch_.any_fallen))
    sources_->relax_after_fluxes(patch_.zones, options_.M == 0, patch_.U);
}

void PatchStep::add_product_gaps(const double dt)
{
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    patch_.at.for_each_pack(patch_.zones, [&](const Offset i) {
      Mask<Pack> lanes = polynomial_->is_high()(i) > 0.;
      if (patch_.any_fallen)
        lanes &= patch_.fallen[0](i) == 0.;
      patch_.U[v].add(i, select(lanes, -dt * polynomial_->product_gap(v)(i), Pack(0.)));
    });
}

void PatchStep::match_to_edges()
{
  ConstField is_high = polynomial_ ? polynomial_->is_high() : zero_[0];
  if (polynomial_ && patch_.any_fallen) {
    patch_.at.for_each_pack(patch_.zones.grown(1), [&](const Offset i) {
      is_high_[0].set(i, is_high(i) * (1. - patch_.fallen[0](i)));
    });
    is_high = is_high_[0];
  }
  match_to_edges(patch_.zones, is_high, options_.M > 0 ? 0.5 : 0,
                 patch_.any_fallen ? &patch_.fallen : nullptr);
}

void PatchStep::prepare_linear(const int sheet, const double dt)
{
  if (!uses_linear_)
    return;
  const Box box = patch_.zones.grown(1).sheet(sheet);
  if (!takes_half_step())
    predict_linear(box, dt);
  if (sources_ && !terms_.are_stiff)
    sources_->improve_by_midpoints(linear_, patch_.zones.sheet(sheet),
                                   polynomial_ ? polynomial_->is_high() : zero_[0]);
  if (rings_)
    patch_.at.for_each_run(patch_.zones.sheet(sheet), [&](const Run run) {
      const Batch middles = rings_->states(run);
      linear_.at({}, run, middles);
      if (polynomial_)
        rings_->take(middles, run, polynomial_->is_high(), 0);
      else
        rings_->take(middles, run);
    });
  if (polynomial_)
    polynomial_->fall_back_on(linear_, box);
}

void PatchStep::predict_linear(const Box &box, const double dt)
{
  const Fields *from_sources =
      sources_ && !terms_.are_stiff ? &sources_->half_step(W_, box) : nullptr;
  patch_.at.for_each_run(box, [&](const Run run) {
    enter(Phase::reconstruction);
    linear_.reconstruct(W_, run, dt);
    enter(Phase::predictor);
    linear_.predict(rings_ ? rings_->later_means(equations_, run, 0.5 * dt) : W_.batch(run), run,
                    0.5 * dt);
    if (from_sources != nullptr)
      linear_.shift(*from_sources, run);
    if (terms_.are_stiff)
      relax_centres(run);
    keep_physical(run);
  });
}

void PatchStep::relax_centres(const Run run)
{
  const Buffer U(patch_.conserved(), run.size);
  equations_.conserve(linear_.centres(run), U);
  sources_->relax_halfway(run, polynomial_ ? polynomial_->is_high() : zero_[0], U);
  equations_.recover(U, linear_.centres(run));
}

void PatchStep::keep_physical(const Run run)
{
  enter(Phase::limiter);
  if (options_.limiter)
    linear_.keep_physical(W_, run);
}

// A stiff source can stop the waves for which the half step's fluxes have their viscosity, and that
// is unstable at the usual step. Hancock's predictor allows as long a step, without a vertex
// solver.
bool PatchStep::takes_half_step() const
{
  return options_.stepping == Stepping::predictor_corrector &&
         (!terms_.are_stiff || solvers_.edge_weight > 0);
}

// Balsara (2012), section IV.b: the slopes stay those of the old time.
void PatchStep::predict_by_half_step(const double dt)
{
  const Box box = patch_.zones.grown(1);
  linear_.prepare(W_, box.grown(1));
  riemann_.solve(linear_, solvers_, box, dt, fluxes_, [&](const int sheet) {
    patch_.at.for_each_run(box.grown(1).sheet(sheet), [&](const Run run) {
      enter(Phase::reconstruction);
      linear_.reconstruct(W_, run, dt);
      linear_.move_to(W_, patch_.b, run);
      keep_physical(run);
    });
  });

  enter(Phase::predictor);
  match_to_edges(box, zero_[0], 0, nullptr);
  if (rings_)
    turn_means(box, true);
  advance(box, 0.5 * dt, half_U_, half_b_);
  patch_.at.for_each_run(box, [&](const Run run) {
    enter(Phase::predictor);
    if (terms_.are_stiff)
      sources_->relax_halfway(run, zero_[0], half_U_.batch(run));
    equations_.recover(half_U_.batch(run), half_W_.batch(run));
    linear_.move_to(half_W_, half_b_, run);
    keep_physical(run);
  });
}

void PatchStep::add_gaps()
{
  for (unsigned d = 0; d < patch_.dim; ++d)
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      patch_.at.for_each_pack(patch_.zones.faces(d),
                              [F = fluxes_.F(d, v), gap = polynomial_->flux_gap(d, v),
                               back = -patch_.at.stride(d)](const Offset i) {
                                F.add(i, 0.5 * (gap(i) + gap(i + back)));
                              });

  std::size_t p = 0;
  for (const Plane &plane : planes(patch_.n_staggered)) {
    const Offset left = -patch_.at.stride(plane.x);
    const Offset down = -patch_.at.stride(plane.y);
    patch_.at.for_each_pack(
        patch_.zones.faces(plane.x).faces(plane.y),
        [=, E = fluxes_.E(plane.z), gap = polynomial_->electric_gap(p++)](const Offset i) {
          E.add(i, 0.25 * ((gap(i) + gap(i + left + down)) + (gap(i + left) + gap(i + down))));
        });
  }
}

void PatchStep::use_first_order_at_fallen_zones(const double dt)
{
  Fluxes &first_order = first_order_ ? *first_order_ : first_order_.emplace(patch_);
  riemann_.solve(flat_, positive_solvers_, patch_.zones, dt, first_order);

  // A face has two zones, and an edge four.
  const ConstField fallen = patch_.fallen[0];
  const auto replace = [&](const Box &box, const Offset a, const Offset b, const ConstField safe,
                           const Field used) {
    patch_.at.for_each_pack(box, [=](const Offset i) {
      const Pack n_fallen = fallen(i) + fallen(i - a) + fallen(i - b) + fallen(i - a - b);
      used.set(i, select(n_fallen > 0., safe(i), used(i)));
    });
  };
  for (unsigned d = 0; d < patch_.dim; ++d)
    for (unsigned v = 0; v < patch_.n_per_face(); ++v)
      replace(patch_.zones.faces(d), patch_.at.stride(d), 0, first_order.F(d, v), fluxes_.F(d, v));
  for (const auto &[x, y, z] : planes(patch_.n_staggered))
    replace(patch_.zones.faces(x).faces(y), patch_.at.stride(x), patch_.at.stride(y),
            first_order.E(z), fluxes_.E(z));
}

void PatchStep::match_to_edges(const Box &box, const ConstField is_high, const double when,
                               const Fields *fallen)
{
  if (patch_.n_staggered < 2)
    return;
  box.faces(2).for_each_sheet([&](const int sheet) {
    if (patch_.velocity)
      cancel_monopoles(patch_, W_, H_, box, sheet, dt_, when, fallen,
                       polynomial_ ? &polynomial_->electric_changes() : nullptr, fluxes_);
    match_fluxes_to_edges(patch_, H_, is_high, box, sheet, fluxes_);
  });
}

void PatchStep::advance(const Box &box, const double dt, Fields &U, Fields &b)
{
  box.for_each_sheet([&](const int sheet) { advance_zones(box.sheet(sheet), dt, U); });
  if (products_)
    products_->advance(fluxes_, box, dt, U);
  if (rings_ && !polynomial_)
    rings_->take_torque(fluxes_, box);
  if (rings_)
    rings_->advance(fluxes_, box, dt, U);
  advance_faces(patch_, fluxes_, box, dt, b);
  average_faces(patch_, b, box, U);
}

void PatchStep::advance_zones(const Box &box, const double dt, Fields &U)
{
  const unsigned dim = patch_.dim;
  for (unsigned v = 0; v < patch_.n_variables; ++v) {
    if (patch_.is_staggered(v))
      continue;
    std::array<ConstField, 3> lower{}, upper{}, over_h{};
    for (unsigned d = 0; d < dim; ++d) {
      lower[d] = fluxes_.F(d, v);
      upper[d] = lower[d].shifted(patch_.at.stride(d));
      over_h[d] = patch_.inverse_width[d];
    }
    patch_.at.for_each_pack(box, [=, from = patch_.U[v], to = U[v]](const Offset i) {
      Pack divergence = 0.;
      unrolled<3>([&](const std::size_t d) {
        if (d < dim)
          divergence += over_h[d](i) * (upper[d](i) - lower[d](i));
      });
      to.set(i, from(i) - dt * divergence);
    });
    if (sources_)
      patch_.at.for_each_pack(
          box, [=, S = sources_->rate(v), to = U[v]](const Offset i) { to.add(i, dt * S(i)); });
  }
}

void PatchStep::for_each_flat_zone(const std::function<void(const Index3 &)> &take) const
{
  if (!uses_linear_ || !options_.limiter)
    return;
  const ConstField is_sound = linear_.is_sound();
  const ConstField is_high = polynomial_ ? polynomial_->is_high() : zero_[0];
  patch_.zones.for_each_row([&](const Index3 &row) {
    const Offset first = patch_.at(row);
    for (int i = 0; i < patch_.n_zones; i += n_lanes) {
      const Mask<Pack> is_flat = is_sound(first + i) + is_high(first + i) == 0.;
      for_lanes(is_flat && first_lanes(patch_.n_zones - i),
                [&](const int lane) { take(moved(row, 0, i + lane)); });
    }
  });
}

void PatchStep::correct_mean_field()
{
  const unsigned n = patch_.n_variables;
  const PackBuffer u(n, Modes(patch_.dim, options_.M).size()), state(patch_.conserved()),
      is_physical(1);
  Reconstruction &reconstruction = polynomial_.value().reconstruction();
  reconstruction.prepare_field(patch_.zones);
  patch_.at.for_each_pack(patch_.zones, [&](const Offset i) {
    reconstruction.field_coefficients(i, u);
    for (unsigned v = 0; v < n; ++v)
      state(v, 0) = patch_.is_staggered(v) ? u(v, 0) : patch_.U[v](i);
    equations_.admissible(state, is_physical);
    for (unsigned v = 0; v < n; ++v)
      patch_.U[v].set(i, select(is_physical(0, 0) > 0., state(v, 0), patch_.U[v](i)));
  });
}
} // namespace wavefan::blocks
