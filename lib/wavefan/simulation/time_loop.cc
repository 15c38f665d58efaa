#include <wavefan/simulation/time_loop.h>

#include <wavefan/analysis/measures.h>
#include <wavefan/base/phase.h>
#include <wavefan/output/monitors.h>
#include <wavefan/simulation/doubts.h>

#include <fmt/format.h>

#include <utility>
#include <wavefan/parallel/stop_signal.h>

namespace wavefan
{
namespace
{
template <typename Value>
Named<Value> named(const std::vector<std::string> &names, const std::vector<Value> &values)
{
  Named<Value> result;
  for (std::size_t i = 0; i < values.size(); ++i)
    result.emplace_back(names[i], values[i]);
  return result;
}

/// Returns whether it is new.
bool add_once(const std::string &message, std::vector<std::string> &warnings)
{
  const bool is_new = std::ranges::count(warnings, message) == 0;
  if (is_new)
    warnings.push_back(message);
  return is_new;
}
} // namespace

TimeLoop::TimeLoop(Setup &setup, Checkpoint *checkpoint, const Purpose purpose)
    : setup_(setup), settings_(setup.settings), grid_(setup.grid),
      equations_(*settings_.problem.equations), cfl_(setup.cfl()),
      statistics_(equations_.n_variables()),
      global_step_(grid_, settings_.problem, cfl_, statistics_),
      lookahead_(grid_, settings_.problem, cfl_, end_time()),
      local_steps_(grid_, settings_.problem, cfl_, settings_.local_step_rules(), lookahead_,
                   statistics_),
      adaptation_(setup.adaptation(statistics_)), implicit_(setup)
{
  checkpoint != nullptr ? start(*checkpoint) : start(purpose);
  if (settings_.time.is_steady)
    steady_monitor_.emplace(grid_, equations_);
  const Variables &variables = equations_.variables();
  summary.initial_totals = named(variables.conserved, totals(grid_, equations_, *scheme_));
  for (std::size_t i = 0; i < variables.positive.size(); ++i)
    summary.minimum.emplace_back(variables.primitive[variables.positive[i]],
                                 scheme_->stepper().assessment.minimum(i));
  count_cells();
  earlier_repairs_.resize(variables.conserved.size());
  summary.repairs = named(variables.conserved, earlier_repairs_);
  summary.warnings = settings_.parameters.warnings();
  summary.seconds.setup = setup.stopwatch.seconds();
  if (checkpoint != nullptr)
    resume(checkpoint->manifest);
}

void TimeLoop::start(const Purpose purpose)
{
  scheme_ = setup_.make_scheme();
  adaptation_.check_ahead(std::nullopt, settings_.time.end_time);
  if (settings_.adaptivity.levels > 0 && purpose == Purpose::run)
    next_adaptation_ = adaptation_.refine_initial_state(scheme_);
}

void TimeLoop::start(Checkpoint &checkpoint)
{
  for (const std::filesystem::path &path : checkpoint.damaged)
    settings_.parameters.note_warning(
        fmt::format("{} is damaged, and is passed over", path.string()));
  const SavedState saved = checkpoint.unpack(
      setup_.grid, settings_.identity(), settings_.adaptivity.levels,
      /*keeps_clusters=*/settings_.local_step_rules().use != LocalStepRules::Use::never);
  statistics_ = checkpoint.statistics(grid_.ranks(), equations_.n_variables());
  adaptation_.check_ahead(saved.time, settings_.time.end_time);
  scheme_ = setup_.make_scheme(&saved);
  checkpoint.n_added_cells = adaptation_.catch_up_with_forest(scheme_, saved.time);
  next_adaptation_ = checkpoint.manifest.next_adaptation;
  local_steps_.ledger = checkpoint.manifest.local_steps;
}

void TimeLoop::resume(const Manifest &earlier)
{
  const Summary &before = earlier.summary;
  summary.time = before.time;
  summary.steps = before.steps;
  summary.cell_updates = before.cell_updates;
  summary.spared_updates = before.spared_updates;
  summary.seconds = {summary.seconds.setup + before.seconds.setup, before.seconds.stepping,
                     before.seconds.output, before.seconds.adaptation};
  summary.initial_totals = before.initial_totals;
  for (std::size_t i = 0; i < min(summary.minimum.size(), before.minimum.size()); ++i)
    summary.minimum[i].second = before.minimum[i].second;
  summary.forces = before.forces;
  summary.coefficients = before.coefficients;
  summary.mass_flows = before.mass_flows;
  for (std::size_t v = 0; v < min(summary.repairs.size(), before.repairs.size()); ++v)
    earlier_repairs_[v] = summary.repairs[v].second = before.repairs[v].second;
  for (const std::string &warning : before.warnings)
    add_once(warning, summary.warnings);
  last_step_.dt = earlier.last_step;
}

Scheme &TimeLoop::scheme() const
{
  if (!scheme_)
    throw RunError("a change of the mesh has failed, and the solution is lost.");
  return *scheme_;
}

void TimeLoop::run()
{
  while (!has_finished()) {
    if (last_step_.is_asked_to_stop) {
      summary.status = Summary::Status::stopped;
      return;
    }
    step(end_time());
  }
}

void TimeLoop::step(const double until)
{
  if (is_adaptation_due())
    change_mesh([this] {
      const std::size_t n_changes = adaptation_.n_changes();
      next_adaptation_ = adaptation_.adapt(scheme_, summary.steps, summary.time);
      if (adaptation_.n_changes() > n_changes)
        local_steps_.note_fresh_clusters();
    });
  review_clusters();
  if (const std::optional<std::string> cause = implicit_.leave_to_march(scheme());
      cause && observer_ != nullptr)
    observer_->tell("Notice      the run marches from here on, since " + *cause);
  break_cycles();
  const double stop = observer_ != nullptr ? min(until, observer_->next_stop()) : until;
  take_step(stop);
  if (observer_ != nullptr)
    observer_->after_step(summary.time == stop);
}

bool TimeLoop::is_adaptation_due() const
{
  if (implicit_.is_on())
    return implicit_.awaits_adaptation();

  // What is left of the mesh's lifetime may be too short for a cycle to pay.
  const double early = grid_.n_clusters() > 1 ? 0.25 * last_step_.dt : 0;
  return adaptation_.is_due(next_adaptation_, scheme(), summary.steps, summary.time + early);
}

double TimeLoop::time_until_adaptation(const double stable) const
{
  return settings_.adaptivity.levels > 0
             ? max(next_adaptation_.time - summary.time + 0.5 * stable, stable)
             : no_limit;
}

void TimeLoop::review_clusters()
{
  const Stopwatch stopwatch;
  const std::optional<std::vector<Cluster>> clusters = local_steps_.review(scheme());
  if (clusters && adaptation_.has_room_for_clusters()) {
    adaptation_.regroup(scheme_, *clusters, summary.time);
    if (observer_ != nullptr)
      observer_->after_adaptation();
  } else if (clusters && observer_ != nullptr && !std::exchange(has_noted_lack_of_room_, true))
    observer_->tell("Notice      local steps would pay, but the memory has no room for them");
  summary.seconds.stepping += stopwatch.seconds();
}

void TimeLoop::measure_forces()
{
  measure_loads(settings_.monitors.boundaries, settings_.monitors.free_stream, grid_,
                settings_.problem, *scheme_, last_step_.outflow, last_step_.dt, summary);
}

void TimeLoop::follow_flags(const std::vector<Change> &flags)
{
  settings_.refuse_levels_if_unfit();
  scheme();
  change_mesh([&] { adaptation_.follow_flags(scheme_, flags, summary.time); });
}

void TimeLoop::replace_records(std::vector<CellRecord> records)
{
  implicit_.note_adaptation(/*has_new_scheme=*/true);
  adaptation_.replace_records(scheme_, std::move(records), summary.time);
  next_adaptation_ = {};
  local_steps_.ledger = {};
}

void TimeLoop::count_cells()
{
  summary.cells = std::size_t(grid_.n_zones(scheme_->zones_per_edge()));
}

void TimeLoop::change_mesh(const std::function<void()> &work)
try {
  const Stopwatch stopwatch;
  const bool had_met_cap = adaptation_.has_met_cap();
  const std::size_t n_changes = adaptation_.n_changes();
  work();
  implicit_.note_adaptation(adaptation_.n_changes() > n_changes);
  if (adaptation_.n_changes() > n_changes)
    cycle_mean_.reset();
  if (adaptation_.has_met_cap() && !had_met_cap)
    warn(fmt::format("at t = {:.6g}, Max cells begins to keep features coarse", summary.time));
  for (const std::string &warning : settings_.parameters.warnings())
    warn(warning);
  count_cells();
  if (observer_ != nullptr)
    observer_->after_adaptation();
  if (equations_.variables().magnetic_field)
    count_repairs();
  summary.seconds.adaptation += stopwatch.seconds();
  summary.seconds.stepping += stopwatch.seconds();
} catch (const InputError &error) {
  throw RunError(fmt::format("at t = {:.6g}: {}", summary.time, error.what()));
}

void TimeLoop::count_repairs()
{
  std::vector<double> added = statistics_.repairs;
  grid_.ranks().sum(added);
  bool has_changed = false;
  for (std::size_t v = 0; v < added.size(); ++v) {
    const double total = earlier_repairs_[v] + added[v];
    has_changed |= std::exchange(summary.repairs[v].second, total) != total;
  }
  // The way to a steady state need not be conservative.
  if (!has_changed || settings_.time.is_steady)
    return;
  if (const RepairedTotal worst = most_repaired(grid_, equations_, *scheme_, summary);
      worst.share > settings_.repair_limit)
    throw RunError(
        fmt::format("at t = {:.6g}, {}. The field \"limited\" of the last snapshot shows "
                    "where. Use a finer mesh or another method, or raise Scheme/Repair "
                    "limit.",
                    summary.time, worst.describe()));
}

double TimeLoop::stable_step()
{
  const Assessment &assessment = scheme_->stepper().assessment;
  const double dt = cfl_ * assessment.stable_step();
  const double stiffness = assessment.step_of_fluxes() / assessment.stable_step();
  n_crawling_steps_ = stiffness > 1 && dt < 1e-9 * summary.time ? n_crawling_steps_ + 1 : 0;
  if (!(dt > 1e-14 * summary.time) || n_crawling_steps_ > 2000)
    throw RunError(fmt::format(
        "at t = {:.6g} the step has shrunk to {:.3g}, so time stands still. {}", summary.time, dt,
        stiffness > 1
            ? "The sources set it: look for one that drains a cell or grows without bound."
            : "Look for a vacuum or an instability in the last snapshot."));
  if (stiffness > 1e3 && end_time() > 1e6 * dt && observer_ != nullptr &&
      !std::exchange(has_noted_stiffness_, true))
    observer_->tell(fmt::format("Notice      at t = {:.6g} the sources allow only steps of {:.3g}",
                                summary.time, dt));
  return dt;
}

void TimeLoop::take_step(const double until)
{
  const Stopwatch stopwatch;
  const double stable = stable_step();
  const double left = until - summary.time;
  const double longest =
      settings_.time.longest_step > 0 ? min(left, settings_.time.longest_step) : left;
  const double proposed = min(stable, longest);

  if (implicit_.is_on())
    last_step_ = {proposed, implicit_.iterate(*scheme_, proposed, summary),
                  grid_.ranks().any(StopSignal::has_come()), double(grid_.n_global())};
  else if (std::optional<StepResult> cycle = local_steps_.try_cycle(
               *scheme_, summary.time, min(longest, time_until_adaptation(stable))))
    last_step_ = std::move(*cycle);
  else
    march(proposed, stable);
  summary.time = left - last_step_.dt <= 1e-14 * until ? until : summary.time + last_step_.dt;
  ++summary.steps;
  const double n_zones = power<double>(scheme_->zones_per_edge(), grid_.dim());
  summary.cell_updates += std::size_t(n_zones * last_step_.n_updates);
  if (last_step_.n_updates > grid_.n_global())
    summary.spared_updates +=
        n_zones * (grid_.n_global() * last_step_.dt / stable - last_step_.n_updates);

  for (std::size_t i = 0; i < summary.minimum.size(); ++i)
    summary.minimum[i].second =
        min(summary.minimum[i].second, scheme_->stepper().assessment.minimum(i));
  if (settings_.time.force_tolerance > 0)
    watch_forces();
  summary.seconds.stepping += stopwatch.seconds();
  if (statistics_.last_step_was_repaired)
    count_repairs();
}

void TimeLoop::march(const double proposed, const double stable)
{
  const bool is_measured = steady_monitor_ && (summary.steps + 1) % SteadyMonitor::interval == 0;
  if (is_measured)
    steady_monitor_->remember(*scheme_);

  activity().is_in_step = true;
  last_step_ = global_step_(*scheme_, summary.time,
                            lookahead_.longest_step(*scheme_, summary.time, proposed));
  activity().is_in_step = false;

  if (is_measured) {
    // A step that a snapshot has cut short changes less.
    const double residual = steady_monitor_->measure(*scheme_, max(1., stable / last_step_.dt));
    // What diffuses slowly has a small residual from the start.
    const bool has_fallen = !settings_.problem.diffusion ||
                            residual <= 0.01 * steady_monitor_->largest() || residual < 1e-13;
    summary.steady = {residual, residual < settings_.time.residual && has_fallen};
  }
}

// The mean of a closed domain would be a steady state that its flow never reaches.
void TimeLoop::break_cycles()
{
  if (!summary.steady || summary.steps % SteadyMonitor::interval != 0 || implicit_.is_on() ||
      settings_.method.is_blocks() || settings_.problem.boundaries.are_closed())
    return;
  if (!cycle_mean_)
    cycle_mean_.emplace(grid_, equations_);
  if (std::optional<std::vector<CellRecord>> means =
          cycle_mean_->sample(*scheme_, summary.steady->residual))
    adaptation_.replace_records(scheme_, std::move(*means), summary.time);
}

void TimeLoop::watch_forces()
{
  if (implicit_.is_on() && !implicit_.has_aimed_at_goal())
    force_watch_ = {};
  else if (implicit_.is_on() || summary.steps % SteadyMonitor::interval == 0) {
    measure_forces();
    const std::size_t window = implicit_.is_on() ? 2 : max<std::size_t>(100, summary.steps / 5);
    summary.forces_have_settled =
        force_watch_.have_settled(summary, settings_.time.force_tolerance, window) &&
        !implicit_.has_meshes_left();
  }
}

double TimeLoop::end_time() const
{
  const TimeOptions &time = settings_.time;
  return time.is_steady && time.end_time > 0 ? 1e100 : time.end_time;
}

bool TimeLoop::has_finished() const
{
  return summary.time >= end_time() || summary.forces_have_settled ||
         (summary.steady && summary.steady->converged) ||
         (steady_monitor_ && steady_monitor_->has_stalled()) || implicit_.has_given_up() ||
         (settings_.time.max_steps > 0 && summary.steps >= settings_.time.max_steps);
}

double TimeLoop::share_done() const
{
  const std::size_t max_steps = settings_.time.max_steps;
  constexpr double usual_start = 1e-2;
  const double digits_gained = summary.steady ? log(summary.steady->residual / usual_start) /
                                                    log(settings_.time.residual / usual_start)
                                              : 0;
  return has_finished()
             ? 1
             : std::max({steady_monitor_ ? 0 : summary.time / end_time(), min(digits_gained, 0.99),
                         max_steps > 0 ? double(summary.steps) / double(max_steps) : 0.});
}

Summary TimeLoop::full_summary()
{
  Summary full = summary;
  const Communicator &ranks = grid_.ranks();
  const auto sum = [&](const std::size_t n) { return std::size_t(ranks.sum(double(n))); };
  const Variables &variables = equations_.variables();

  full.ranks = ranks.size();
  full.dimension = grid_.dim();
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    full.unknowns += scheme().n_unknowns(grid_[c].shape());
  full.unknowns = sum(full.unknowns);

  Statistics statistics = statistics_;
  ranks.sum(statistics.outflow);
  full.final_totals = named(variables.conserved, totals(grid_, equations_, *scheme_));
  full.outflow = named(variables.conserved, statistics.outflow);
  full.limited_cells = sum(statistics.limited_cells);
  full.first_order_cells = sum(statistics.first_order_cells);
  full.repaired_cells = sum(statistics.repaired_cells);
  full.shortened_steps = statistics.shortened_steps;

  full.errors = errors(grid_, equations_, *scheme_, setup_.exact, full.time);
  if (variables.magnetic_field)
    full.max_div_b =
        max_div_b(grid_, *variables.magnetic_field, *scheme_, scheme_->field_divergence(full.time));
  for (const std::string &warning : closing_warnings(full))
    add_once(warning, full.warnings);
  return full;
}

std::vector<std::string> TimeLoop::closing_warnings(const Summary &full) const
{
  std::vector<std::string> warnings;
  constexpr double negligible_repair = 1e-6;
  if (full.repaired_cells > 0)
    if (const RepairedTotal worst = most_repaired(grid_, equations_, *scheme_, full);
        worst.share > negligible_repair)
      warnings.push_back(worst.describe());
  if (full.status != Summary::Status::finished || full.steps == 0)
    return warnings;
  if (settings_.time.is_steady && !full.forces_have_settled &&
      !(full.steady && full.steady->converged))
    warnings.push_back(fmt::format(
        "the steady run has not converged to Time/Residual = {:.3g}. See whether forces and totals "
        "have settled{}",
        settings_.time.residual,
        implicit_.has_given_up() || (steady_monitor_ && steady_monitor_->has_stalled())
            ? ""
            : ", or raise Time/Max steps"));
  std::ranges::copy(implicit_.warnings(), std::back_inserter(warnings));
  const bool is_corrected = implicit_.is_on() && settings_.solvers.corrects_low_mach;
  for (const std::string &doubt :
       doubts_about_flow(settings_, grid_, *scheme_, full.time, is_corrected))
    warnings.push_back(doubt);
  return warnings;
}

void TimeLoop::warn(const std::string &message)
{
  if (add_once(message, summary.warnings) && observer_ != nullptr)
    observer_->tell("Warning     " + message);
}
} // namespace wavefan
