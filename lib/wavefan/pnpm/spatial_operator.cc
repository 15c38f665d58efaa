#include <wavefan/pnpm/spatial_operator.h>

#include <wavefan/base/phase.h>

namespace wavefan::pnpm
{
SpatialOperator::SpatialOperator(const Discretisation &cells, Terms &terms, const FitTable &fits)
    : cells_(cells), terms_(terms), order_(cells, fits), faces_(cells, terms, order_),
      whole_(cells), rates_(cells)
{
  const auto [N, M] = cells.options.degrees;
  if (N < M)
    reconstruction_.emplace(cells, terms.problem, fits);
  if (N < M && cells.grid.n_clusters() > 1)
    forecasts_.emplace(cells, terms.equations, fits, order_);
  const bool has_characteristic_weno =
      M > 0 && cells.options.has_weno() && terms.equations.n_wave_parts() > 0;
  const bool blends = terms.solvers.blends_at_shocks && (M > 0 || cells.grid.dim() > 1) &&
                      !cells.options.is_rough_start;
  if ((blends || has_characteristic_weno) && (N == 0 || cells.options.has_smooth_limiter))
    shocks_.emplace(cells, terms);
  if (M > 0 && cells.options.limiter)
    open_ends_.emplace(cells, terms.problem);
  if (cells.options.has_smooth_limiter && M > 0)
    smooth_limiter_.emplace(cells, terms.equations);
  if (cells.options.limiter && !cells.options.has_smooth_limiter &&
      !terms.equations.variables().scalars.empty())
    stocks_.emplace(cells, terms.equations);
  for (const auto &[shape, space] : cells.spaces)
    kernels_.try_emplace(shape, cells, space, terms);
}

void SpatialOperator::sweep(State &u, const TimeStep &step, const Visit &visit,
                            const TroubledCells *fallen)
{
  if (!is_compact)
    prepare(u, step);
  if (stocks_)
    stocks_->update(u.means, step);
  if (forecasts_ && step.is_of_cycle())
    forecasts_->show(u, step);
  for (unsigned k = step.n_starting(cells_.grid.n_clusters()); k-- > 0;)
    sweep_cluster(k, u, step, visit, fallen);
}

void SpatialOperator::sweep_cluster(const Cluster k, State &u, const TimeStep &step,
                                    const Visit &visit, const TroubledCells *fallen)
{
  const bool has_forecasts = forecasts_ && step.is_of_cycle();
  const Faces::Step for_faces{step, u.means, shocks_ ? &*shocks_ : nullptr,
                              stocks_ ? &*stocks_ : nullptr, fallen};
  const auto take_turns = [&](const std::size_t first, const std::size_t end) {
    for (std::size_t turn = first; turn < end; ++turn) {
      const CellBatch &batch = cells_.batches[order_.batches[turn]];
      const CellBatch &next = cells_.batches[order_.batches[min(turn + 1, end - 1)]];
      u.coefficients.prefetch(next.cells);
      prefetch(next.gradients.entries, next.gradients.n_rows);
      faces_.prefetch_inflow(batch.cells);

      const Mask<Pack> failed = predict(
          u, batch, step,
          fallen != nullptr ? fallen->lanes_from(Fallback::flat, batch.cells) : Mask<Pack>(false));
      enter(Phase::corrector);
      kernel(batch).put_traces(batch, faces_);
      visit(batch, kernel(batch), failed);
      if (has_forecasts)
        forecasts_->keep(batch, step, kernel(batch), failed);
      if (batch.is_on_rim && step.is_halved(k))
        kernel(batch).put_halves(batch, step, failed, faces_);
      faces_.solve_after(turn, for_faces);
      if (turn % 32 == 31)
        cells_.grid.ranks().let_messages_move();
    }
  };

  auto &[first, first_outer, end_of_outer, end, stencil_halo] = order_.of_clusters[k];
  CellTable &stencils = has_forecasts ? forecasts_->present : u.coefficients;
  faces_.prepare(k, step);
  stencil_halo.start(stencils.data(), stencils.length());
  take_turns(first, first_outer);
  stencil_halo.finish(stencils.data());
  take_turns(first_outer, end_of_outer);
  faces_.send_traces(k);
  take_turns(end_of_outer, end);
  faces_.solve_the_rest(k, for_faces);
}

void SpatialOperator::prepare(State &u, const Beat &beat)
{
  enter(Phase::reconstruction);
  if (shocks_)
    shocks_->update(u.means, beat, cells_.starting_in(beat));
  if (reconstruction_)
    reconstruction_->prepare(u.means, beat, cells_.starting_in(beat));
}

CellKernel &SpatialOperator::reconstruct(const State &u, const CellBatch &batch,
                                         const CellTable *stencils, const bool heeds_walls)
{
  enter(Phase::copies);
  CellKernel &own = kernel(batch);
  u.coefficients.gather(batch.cells, own.u());
  enter(Phase::reconstruction);
  if (stencils == nullptr)
    std::ranges::fill(own.w().subspan(own.u().size()), 0.);
  else if (reconstruction_)
    (*reconstruction_)(batch, *stencils,
                       shocks_ && !smooth_limiter_ ? shocks_->nearby(batch) : NearbyShock(),
                       heeds_walls, batch.space->modes(own.w()));
  if (smooth_limiter_)
    smooth_limiter_->apply(batch, shocks_ ? shocks_->own_ratio(batch.cells) : 1., own.w());
  return own;
}

Mask<Pack> SpatialOperator::predict(const State &u, const CellBatch &batch, const TimeStep &step,
                                    const Mask<Pack> &is_flat)
{
  const CellTable &stencils =
      forecasts_ && step.is_of_cycle() ? forecasts_->present : u.coefficients;
  const bool has_stencils = !is_compact && step.starts(batch.cluster);
  CellKernel &own = reconstruct(u, batch, has_stencils ? &stencils : nullptr, /*heeds_walls=*/true);
  enter(Phase::predictor);
  if (open_ends_)
    open_ends_->apply(batch, own.w());
  return own.predict(batch, step, is_flat);
}

void SpatialOperator::residual(State &u, const double time, CellTable &rates)
{
  const TimeStep instant{{time, 0}};
  faces_.begin(instant);
  const bool has_modes = cells_.options.degrees.N > 0;
  const CellTerms &terms = terms_.cells;
  const bool has_volume_term =
      has_modes || terms.has_sources() || terms.has_products() || terms.is_revolved();
  const auto begin = [&](const CellBatch &batch) {
    rates_.move_to(batch);
    std::ranges::fill(rates_.coefficients, 0.);
  };

  sweep(u, instant, [&](const CellBatch &batch, CellKernel &own, const Mask<Pack> & /*failed*/) {
    if (!has_volume_term)
      return;
    begin(batch);
    own.add_volume_term(batch, instant, 1., rates_.coefficients);
    if (smooth_limiter_ && has_modes)
      add_decay(u, batch, rates_.coefficients);
    rates.scatter(batch.cells, rates_.coefficients);
  });
  for (const CellBatch &batch : cells_.batches) {
    has_volume_term ? rates_.load(batch, rates) : begin(batch);
    add_face_term(batch, 1., rates_.coefficients);
    rates.scatter(batch.cells, rates_.coefficients);
  }
}

void SpatialOperator::add_decay(const State &u, const CellBatch &batch, const std::span<Pack> rates)
{
  whole_.load(batch, u.coefficients);
  whole_.update_mean();
  std::array<Pack, max_faces> speeds;
  terms_.equations.max_speeds(whole_.mean, batch.cfl.areas.size(), batch.face_normals.batch(),
                              as_batch(speeds));
  const Pack rate = 1. / terms_.stable_step(batch.cfl, as_batch(speeds)).waves;
  const std::span lost = whole_.coefficients;
  std::ranges::transform(lost, kernel(batch).u(), lost.begin(), std::minus());
  for (const auto &[v, field, sign] : terms_.equations.variables().backgrounds)
    for (std::size_t k = 0; k < lost.size() / cells_.variables.n; ++k)
      lost[batch.space->index(k, v)] += sign * lost[batch.space->index(k, field)];
  for (std::size_t i = 0; i < rates.size(); ++i)
    rates[i] -= rate * lost[i];
}

void SpatialOperator::show(State &u, const std::function<bool(const CellBatch &)> &is_chosen,
                           const std::function<void(const CellBatch &, ConstPackBatch)> &take)
{
  prepare(u, Beat());
  for (BatchOrder::Turns &turns : order_.of_clusters)
    turns.stencil_halo.update(u.coefficients.data(), u.coefficients.length());
  for (const CellBatch &batch : cells_.batches)
    if (is_chosen(batch)) {
      CellKernel &own =
          reconstruct(u, batch, is_compact ? nullptr : &u.coefficients, /*heeds_walls=*/false);
      if (!u.is_constant.empty())
        for (Pack &reconstructed : own.w().subspan(own.u().size()))
          where(u.is_constant[batch.number], reconstructed) = 0.;
      take(batch, own.values_of_w(batch));
    }
}
} // namespace wavefan::pnpm
