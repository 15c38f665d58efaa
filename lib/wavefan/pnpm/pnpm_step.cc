#include <wavefan/pnpm/pnpm_scheme.h>

#include <wavefan/base/phase.h>
#include <wavefan/base/prefetch.h>
#include <wavefan/mesh/transit.h>
#include <wavefan/pnpm/stability.h>

namespace wavefan::pnpm
{
namespace
{
void prefetch_cells(const Records &records, const CellBatch &batch)
{
  for (const CellIndex cell : batch.cells)
    prefetch(records[cell], records.length());
}

void prefetch_row(const Matrix<Pack> &table, const std::size_t row)
{
  prefetch(table.data() + row * table.n_columns(), table.n_columns());
}
} // namespace

double PnpmScheme::advance(const double time, const double dt, const double cfl)
{
  problem_.equations->set_cleaning_speed(cleaning_speed());
  const double taken = ladder_.climb(*this, time, dt, cfl);
  ladder_.add_outflow(faces_.outflow());
  accept();
  starts_constant_.clear();
  return taken;
}

CellKernel &PnpmScheme::load(const std::size_t b)
{
  CellKernel &kernel = kernel_for(batches_[b]);
  solution_.gather(batches_[b].cells, kernel.space().size(), kernel.solution.data());
  return kernel;
}

CellKernel &PnpmScheme::reconstruct(const std::size_t b, const Purpose purpose)
{
  enter(Phase::copies);
  CellKernel &kernel = load(b);
  enter(Phase::reconstruction);
  if (!reconstruction_)
    return kernel;
  Pack *modes = kernel.solution.data();
  reconstruction_->fit(b, solution_, modes);
  if (walls_ && purpose == Purpose::step)
    walls_->apply(b, modes);
  reconstruction_->limit(b, solution_, shocks_ ? shocks_->nearby(batches_[b].cells) : Pack(0.),
                         variation_ ? variation_->crests(batches_[b]) : nullptr, modes);
  return kernel;
}

const Pack *PnpmScheme::traces(const std::size_t b, const double dt)
{
  CellKernel &kernel = reconstruct(b, Purpose::step);
  enter(Phase::limiter);
  evolve(batches_[b], kernel, dt);
  return kernel.traces();
}

Mask<Pack> PnpmScheme::evolve(const CellBatch &batch, CellKernel &kernel, const double dt)
{
  if (open_ends_)
    open_ends_->apply(number(batch), kernel);
  if (CellSources *sources = kernel.sources())
    sources->move_to(grid_, batch, time_);
  return kernel.predict(batch, dt * paces_[number(batch)]);
}

void PnpmScheme::find_inflows(
    const double time, const double dt,
    const std::function<void(const CellBatch &, CellKernel &, Mask<Pack>)> &note)
{
  time_ = time;
  const Faces::Step step{time, dt, means_, shocks_.get()};
  std::size_t turn = 0;
  for_each_reconstruction(Purpose::step, [&](const CellBatch &batch, CellKernel &kernel) {
    enter(Phase::predictor);
    if (turn + 1 < batches_.size()) {
      const CellBatch &next = batches_[itinerary_.batches[turn + 1]];
      prefetch_cells(solution_, next);
      prefetch(next.gradients.entries, next.gradients.n_rows);
    }
    faces_.prefetch_inflow(batch.cells);
    const Mask<Pack> unphysical = evolve(batch, kernel, dt);
    enter(Phase::corrector);
    prefetch_row(with_volume_term_, number(batch));
    kernel.pass_on(batch, dt * paces_[number(batch)], faces_);
    note(batch, kernel, unphysical);
    faces_.solve_after(turn++, step);
    if (turn % 32 == 0)
      let_messages_move(grid_.ranks());
  });
  faces_.solve_the_rest(step);
}

void PnpmScheme::attempt(const double time, const double dt)
{
  dt_ = dt;
  n_fallen_ = 0;
  psi_decay_ = cleaning_.decay(ladder_, dt);
  if (limiter_)
    limiter_->begin(psi_decay_);
  find_inflows(time, dt, [&](const CellBatch &batch, CellKernel &kernel, const Mask<Pack> failed) {
    ladder_.flatten(batch.cells, failed);
    if (has_volume_term())
      std::copy_n(kernel.solution.data(), kernel.space().size(),
                  &with_volume_term_(number(batch), 0));
  });
  std::fill(is_stale_.begin(), is_stale_.end(), true);

  // Their neighbours are then judged by the fluxes that they will really get.
  if (limiter_ && ladder_.expects_trouble()) {
    enter(Phase::limiter);
    ladder_.send_to_subcells(limiter_->known_troubled());
    redo(time, dt);
  }
}

void PnpmScheme::redo(const double time, const double dt)
{
  if (limiter_) {
    for (const std::size_t b : limiter_->redo(time, dt))
      is_stale_[b] = true;
    return;
  }
  ladder_.halo().update(means_[0], n_variables_);
  const auto has_fallen = [this](const CellIndex cell) {
    return ladder_.rung(cell) >= Rung::first_order;
  };
  std::size_t n_fallen = 0;
  for (CellIndex c = 0; c < grid_.n_known(); ++c)
    n_fallen += has_fallen(c) ? 1 : 0;
  if (std::exchange(n_fallen_, n_fallen) == n_fallen)
    return;
  faces_.redo_at_first_order({time, dt, means_, nullptr}, has_fallen);
  std::fill(is_stale_.begin(), is_stale_.end(), true);
}

void PnpmScheme::finish(const double end_time, Survey &survey)
{
  for (const CellBatch &batch : batches_)
    if (is_stale_[number(batch)]) {
      const std::size_t n_before = ladder_.n_reports();
      enter(Phase::corrector);
      prefetch_cells(candidate_, batch);
      CellKernel &kernel = correct(batch);
      if (const std::size_t next = number(batch) + 1; next < batches_.size()) {
        prefetch_row(with_volume_term_, next);
        faces_.prefetch_inflow(batches_[next].cells);
        prefetch(batches_[next].face_normals.entries, 3 * batches_[next].face_normals.n_rows);
      }
      enter(Phase::checks);
      store(batch, kernel, end_time,
            limiter_ ? limiter_->judge(batch, kernel) : judge(batch, kernel), survey);
      is_stale_[number(batch)] = ladder_.n_reports() > n_before;
    }
  complete(end_time, survey);
}

CellKernel &PnpmScheme::correct(const CellBatch &batch)
{
  CellKernel &kernel = has_volume_term() ? kernel_for(batch) : load(number(batch));
  if (has_volume_term())
    std::copy_n(&with_volume_term_(number(batch), 0), kernel.space().size(),
                kernel.solution.data());
  const Pack &pace = paces_[number(batch)];
  if (const Mask<Pack> fallen = ladder_.lanes_from(Rung::flat, batch.cells);
      kernel.sources() != nullptr && !limiter_ && any_of(fallen)) {
    means_.gather(batch.cells, n_variables_, kernel.mean.data());
    kernel.sources()->move_to(grid_, batch, time_);
    kernel.take_sources_of_mean(batch, fallen, dt_ * pace);
  }
  kernel.correct(batch, faces_, pace);
  if (psi_) {
    kernel.space().scale(*psi_, psi_decay_, kernel.solution.data());
    kernel.mean[*psi_] *= psi_decay_;
  }
  return kernel;
}

Pack PnpmScheme::judge(const CellBatch &batch, CellKernel &kernel)
{
  const Batch means = as_batch(kernel.mean.data(), 1);
  if (const Mask<Pack> frozen = ladder_.lanes_from(Rung::frozen, batch.cells); any_of(frozen)) {
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (const CellIndex cell = batch.cells[lane]; frozen[lane])
        ladder_.repair({means_[cell], 1}, means.part(lane, 1),
                       lane < batch.n_cells ? grid_.volume(cell) : 0);
    kernel.space().set_constant(frozen, kernel.mean.data(), kernel.solution.data());
  }
  ladder_.report(batch.cells, !kernel.is_admissible(kernel.mean.data(), 1), kernel.mean.data());
  return no_limit;
}

void PnpmScheme::store(const CellBatch &batch, CellKernel &kernel, const double time,
                       const Pack &longest_step, Survey &survey)
{
  candidate_.scatter(batch.cells, kernel.space().size(), kernel.solution.data());
  candidate_means_.scatter(batch.cells, n_variables_, kernel.mean.data());
  Pack for_waves = min(longest_step, kernel.stable_step(batch));
  Pack for_anisotropy = no_limit;
  if (psi_) {
    const auto [of_cleaning, of_excess] = kernel.rates_with_cleaning(batch);
    for_waves = min(for_waves, Cleaning::slack / (of_cleaning + of_excess));
    for_anisotropy = 1. / of_excess;
  }
  Pack for_sources = no_limit;
  if (CellSources *sources = kernel.sources()) {
    sources->move_to(grid_, batch, time);
    for_sources = sources->limit_step(kernel.mean.data(), for_waves);
  }
  survey.assess(kernel.mean.data(), for_waves, for_sources, &findings_(number(batch), 0));
  findings_(number(batch), Survey::step_of_anisotropy) = for_anisotropy;
}

Pack PnpmScheme::stable_step_of(const std::size_t b) const
{
  return min(findings_(b, Survey::step_of_waves), findings_(b, Survey::step_of_sources));
}

void PnpmScheme::complete(const double time, Survey &survey)
{
  for (std::size_t b = 0; b < batches_.size(); ++b)
    survey.add(&findings_(b, 0));
  survey.add_boundary(stability_limit(grid_.domain().shapes.front(), options_.degrees) *
                      faces_.boundary_crossing_time(time));
  survey.expects_trouble = limiter_ && limiter_->expects_trouble();
}

void PnpmScheme::accept()
{
  std::swap(solution_, candidate_);
  std::swap(means_, candidate_means_);
  if (limiter_)
    limiter_->accept();
  if (shocks_)
    shocks_->update(means_);
  if (variation_)
    variation_->update(means_);
  if (problem_.is_steady)
    set_paces();
}

// Size alone bounds a pace too, since a slow cell may be about to meet a fast wave.
void PnpmScheme::set_paces()
{
  for (const CellBatch &batch : batches_) {
    const Pack by_size =
        kernel_for(batch).step_at_unit_speed(batch) / cleaning_.step_at_unit_speed();
    const Pack by_speed = stable_step_of(number(batch)) / ladder_.stable_step();
    paces_[number(batch)] = select(by_speed < by_size, by_speed, by_size);
  }
}
} // namespace wavefan::pnpm
