#include <wavefan/pnpm/pnpm_stepper.h>

#include <wavefan/base/phase.h>
#include <wavefan/physics/extended/scalars.h>
#include <wavefan/scheme/repair.h>

namespace wavefan::pnpm
{
void PnpmStepper::attempt(const Beat &beat)
{
  step_ = {beat, local_ratios_};
  cleaning_speed_ = steps_.cleaning_speed(assessment);
  terms_.set_cleaning_speed(cleaning_speed_);
  psi_decays_.resize(cells_.grid.n_clusters());
  for (unsigned k = 0; k < psi_decays_.size(); ++k)
    psi_decays_[k] = exp(-steps_.psi_decay_rate(cleaning_speed_) * beat.step_of(k));
  n_first_order_ = 0;
  terms_.cells.are_stiff = has_stiff_sources || (cells_.options.is_steady &&
                                                 assessment.step_of_explicit_sources() < no_limit);

  spatial_.faces().begin(beat);
  sweep(nullptr);
  if (limiter_)
    limiter_->begin(step_, psi_decays_);

  // Cells that stay on sub-cells are redone at once, so their neighbours get the true fluxes. So
  // are the faces of cells that have fallen in the first half of their step.
  if (limiter_ && assessment.expects_subcells) {
    enter(Phase::limiter);
    for (const auto &[cell, subcells] : state_.subcells)
      if (subcells.stay && beat.starts(cells_.grid.cluster(cell)))
        troubled.failures.push_back({cell, {}, Fallback::subcells});
    troubled.fall_back(Fallback::subcells);
  }
  if (assessment.expects_subcells || has_earlier_trouble)
    redo();
}

void PnpmStepper::mark_all_stale()
{
  for (const CellBatch &batch : cells_.near(step_))
    is_stale_[batch.number] = step_.forms(batch);
}

void PnpmStepper::sweep(const TroubledCells *fallen)
{
  mark_all_stale();
  const auto visit = [&](const CellBatch &batch, CellKernel &kernel, const Mask<Pack> &failed) {
    if (fallen == nullptr)
      for_lanes(failed, [&](const std::size_t lane) { troubled.flatten(batch.cells[lane]); });
    if (!has_volume_term())
      return;
    const std::span sum = with_volume_term_[batch.number].first(kernel.u().size());
    prefetch(sum.data() + with_volume_term_.stride, sum.size());
    std::ranges::copy(kernel.u(), sum.begin()); // u_h, less any slopes that OpenEnds took
    kernel.add_volume_term(batch, step_, step_.dt_in(batch), sum);
  };
  spatial_.sweep(state_, step_, visit, fallen);
}

Assessment PnpmStepper::judge()
{
  for (const CellBatch &batch : cells_.near(step_))
    if (is_stale_[batch.number]) {
      correct(batch);
      check_and_store();
    }

  spatial_.faces().assess_boundaries(step_);
  if (!step_.is_of_cycle())
    return assess_all();

  Assessment found = steps_.assessment(step_);
  spatial_.faces().for_each_boundary_step([&](const FaceBatch &batch, const Pack &step) {
    found.include_per_beat({.boundaries = step}, step_.period(batch.cluster));
  });
  found.expects_subcells = candidate_.expects_subcells();
  return found;
}

Assessment PnpmStepper::assess_all() const
{
  Assessment found = steps_.assessment();
  found.steps.boundaries = spatial_.faces().boundary_step();
  found.expects_subcells = candidate_.expects_subcells();
  return found;
}

std::vector<Pace> PnpmStepper::paces() const
{
  std::vector<Pace> paces = steps_.paces(assessment);
  spatial_.faces().for_each_boundary_step([&](const FaceBatch &batch, const Pack &step) {
    for (std::size_t lane = 0; lane < batch.n_faces; ++lane) {
      Pace &pace = paces[batch.left.cells[lane]];
      pace.step = min(pace.step, double(step[lane]));
      pace.speed = max(pace.speed, pace.length / step[lane]);
    }
  });
  return paces;
}

void PnpmStepper::correct(const CellBatch &batch)
{
  enter(Phase::corrector);
  candidate_.coefficients.prefetch(batch.cells);
  if (has_volume_term()) {
    batch_.move_to(batch);
    std::ranges::copy(with_volume_term_[batch.number].first(batch_.coefficients.size()),
                      batch_.coefficients.begin());
  } else
    batch_.load(batch, state_.coefficients);

  // A finite volume that has fallen back must not have the volume term of its polynomial.
  Mask<Pack> is_flat(terms_.cells.are_stiff && cells_.options.degrees.M == 0);
  if (!limiter_ && has_volume_term())
    is_flat |= troubled.lanes_from(Fallback::flat, batch.cells);
  if (any_of(is_flat))
    correct_with_flat(batch, is_flat);
  else
    spatial_.add_face_term(batch, step_.dt_in(batch), batch_.coefficients);
  if (const Variables &variables = terms_.equations.variables(); variables.magnetic_field)
    batch.space->scale(variables.psi(), psi_decays_[batch.cluster], batch_.coefficients);
  batch_.update_mean();
  if (limiter_ && !terms_.equations.variables().scalars.empty())
    bound_scalars();

  if (const std::size_t next = batch.number + 1; next < cells_.batches.size()) {
    prefetch(with_volume_term_[next].data(), with_volume_term_.size);
    spatial_.faces().prefetch_inflow(cells_.batches[next].cells);
    prefetch(cells_.batches[next].face_normals.entries, cells_.batches[next].face_normals.n_rows);
  }
}

// The fluxes keep the means in range, and this the polynomials, at their order (Zhang & Shu 2010).
void PnpmStepper::bound_scalars()
{
  const Variables &variables = terms_.equations.variables();
  const unsigned rho = variables.density;
  const ConstPackBatch U = batch_.values();
  for (const PassiveScalar &scalar : variables.scalars) {
    const Pack Y = mass_fraction(batch_.mean(scalar.variable, 0), batch_.mean(rho, 0));
    Pack least = Y, most = Y;
    for (std::size_t q = 0; q < U.size; ++q) {
      const Pack at_point = mass_fraction(U(scalar.variable, q), U(rho, q));
      least = min(least, at_point);
      most = max(most, at_point);
    }
    if (const Pack share = min(share_in_range(scalar, Y, least), share_in_range(scalar, Y, most));
        any_of(share < 1.))
      batch_.batch->space->draw_towards(scalar.variable, Y, rho, share, batch_.coefficients);
  }
}

void PnpmStepper::correct_with_flat(const CellBatch &batch, const Mask<Pack> &is_flat)
{
  const PackBuffer old_mean(cells_.variables), sources(cells_.variables);
  state_.means.gather(batch.cells, old_mean.all());
  batch.space->set_constant(is_flat, old_mean, batch_.coefficients);
  spatial_.add_face_term(batch, step_.dt_in(batch), batch_.coefficients);
  if (terms_.cells.is_revolved())
    spatial_.kernel(batch).add_curvature_of_mean(batch, step_.dt_in(batch), is_flat, old_mean,
                                                 batch_.coefficients);
  if (!terms_.cells.has_sources())
    return;

  // Stiff ones act after the fluxes. If those have left no physical state, that is for the checks.
  batch_.update_mean();
  spatial_.kernel(batch).add_sources_of_mean(
      batch, step_, terms_.cells.are_stiff ? batch_.mean : old_mean, sources.all());
  const Mask<Pack> lanes = is_flat && (Mask<Pack>(!terms_.cells.are_stiff) ||
                                       are_physical(terms_.equations, batch_.mean));
  for (std::size_t v = 0; v < cells_.variables.n; ++v)
    where(lanes, batch_.coefficients[v]) += sources(v, 0);
}

void PnpmStepper::check_and_store()
{
  enter(Phase::checks);
  const CellBatch &batch = *batch_.batch;
  const std::size_t n_before = troubled.failures.size();
  if (limiter_)
    store(limiter_->adopt_and_judge(batch_, troubled));
  else {
    for_lanes(!are_physical(terms_.equations, batch_.mean), [&](const std::size_t lane) {
      troubled.failures.push_back(
          {batch.cells[lane], vector_of(batch_.mean, lane), Fallback::first_order});
    });
    store(no_limit);
  }
  // The failures are cleared before each judgement, so a batch that has any must list them again.
  is_stale_[batch.number] = troubled.failures.size() > n_before;
}

void PnpmStepper::store(const Pack &step_of_subcells)
{
  const CellBatch &batch = *batch_.batch;
  candidate_.coefficients.scatter(batch.cells, batch_.coefficients);
  candidate_.means.scatter(batch.cells, batch_.mean.all());
  steps_.assess(batch, batch_.mean, step_.end_of(batch.cluster), step_of_subcells);
  if (diffusive_steps_)
    steps_.add_diffusion(batch,
                         (*diffusive_steps_)(batch_, candidate_, step_.end_of(batch.cluster)));
}

void PnpmStepper::redo()
{
  if (limiter_) {
    for (const std::size_t changed_batch : limiter_->redo(troubled))
      is_stale_[changed_batch] = step_.forms(cells_.batches[changed_batch]);
    return;
  }

  // A product inside a cell must end at the states that its faces are solved with. So the
  // neighbours of a fallen cell keep their traces.
  if (terms_.cells.has_products())
    return sweep(&troubled);

  neighbours_.update(state_.means.data(), state_.means.length());
  const auto is_first_order = [this](const CellIndex cell) {
    return troubled[cell] >= Fallback::first_order;
  };
  std::size_t n = 0;
  for (CellIndex c = 0; c < cells_.grid.n_known(); ++c)
    n += is_first_order(c) ? 1 : 0;
  if (std::exchange(n_first_order_, n) == n)
    return;
  spatial_.faces().redo_at_first_order({step_, state_.means, nullptr, nullptr}, is_first_order);
  mark_all_stale();
}

void PnpmStepper::repair(Statistics &statistics)
{
  if (limiter_)
    return limiter_->repair(troubled, statistics);
  for (const CellBatch &batch : cells_.batches)
    if (const Mask<Pack> lanes = troubled.lanes_from(Fallback::repair, batch.cells);
        any_of(lanes)) {
      correct(batch);
      for_lanes(lanes, [&](const std::size_t lane) {
        const CellIndex cell = batch.cells[lane];
        wavefan::repair(terms_.equations, as_batch(state_.means[cell]),
                        Batch(batch_.mean).part(lane, 1),
                        lane < batch.n_cells ? cells_.grid.swept_volume(cell) : 0, statistics);
      });
      batch.space->set_constant(lanes, batch_.mean, batch_.coefficients);
      check_and_store();
    }
}

Outflow PnpmStepper::accept()
{
  if (step_.is_of_cycle())
    copy_candidate();
  else
    std::swap(state_, candidate_);
  (step_.is_of_cycle() ? state_ : candidate_).is_constant.clear();
  if (limiter_)
    limiter_->accept();
  if (cells_.options.is_steady)
    local_ratios_ = steps_.local_ratios(assessment);
  return spatial_.faces().outflow(step_);
}

void PnpmStepper::copy_candidate()
{
  for (const CellBatch &batch : cells_.batches) {
    if (!step_.ends(batch.cluster))
      break;
    for (const CellIndex cell : batch.cells)
      for (const auto table : {&State::coefficients, &State::means, &State::extremes})
        std::ranges::copy((candidate_.*table)[cell], (state_.*table)[cell].begin());
  }

  const auto ends = [this](const auto &entry) {
    return step_.ends(cells_.grid.cluster(entry.first));
  };
  std::erase_if(state_.subcells, ends);
  std::ranges::copy_if(candidate_.subcells, std::inserter(state_.subcells, state_.subcells.end()),
                       ends);
}
} // namespace wavefan::pnpm
