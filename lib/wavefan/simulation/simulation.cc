#include <wavefan/simulation/simulation.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/phase.h>
#include <wavefan/output/checkpoint.h>
#include <wavefan/output/error_norms.h>
#include <wavefan/output/files.h>
#include <wavefan/output/measures.h>
#include <wavefan/output/tables.h>
#include <wavefan/simulation/doubts.h>

#include <fmt/format.h>

#include <utility>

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

std::optional<std::size_t> last_step_of(const Manifest *earlier)
{
  return earlier != nullptr ? std::optional(earlier->summary.steps) : std::nullopt;
}
} // namespace

Simulation::Simulation(Setup &setup, std::unique_ptr<Scheme> scheme,
                       const adaptivity::Due next_adaptation, const std::filesystem::path &folder,
                       const Manifest *earlier, std::ostream &log)
    : settings_(setup.settings), grid_(setup.grid), equations_(*settings_.problem.equations),
      exact_(setup.exact), cfl_(setup.cfl()), scheme_(std::move(scheme)),
      lookahead_(grid_, settings_.problem, cfl_, end_time()), adaptation_(setup.adaptation()),
      next_adaptation_(next_adaptation), folder_(folder), log_(log),
      snapshots_(folder, grid_, equations_),
      history_(folder / "history.csv", grid_, equations_, last_step_of(earlier)),
      monitors_(settings_.monitors, folder, grid_, equations_, last_step_of(earlier))
{
  if (settings_.time.is_steady)
    residual_.emplace(folder, grid_, equations_, last_step_of(earlier));
  const Variables &variables = equations_.variables();
  summary_.initial_totals = named(variables.conserved, totals(grid_, equations_, *scheme_));
  for (std::size_t i = 0; i < variables.positive.size(); ++i)
    summary_.minimum.emplace_back(variables.primitive[variables.positive[i]],
                                  scheme_->ladder().minima()[i]);
  count_cells();
  earlier_repairs_.resize(variables.conserved.size());
  summary_.repairs = named(variables.conserved, earlier_repairs_);
  summary_.warnings = settings_.parameters.warnings();
  summary_.seconds.setup = setup.stopwatch.seconds();
  if (earlier != nullptr)
    resume(*earlier);
}

void Simulation::resume(const Manifest &earlier)
{
  const Summary &before = earlier.summary;
  summary_.time = before.time;
  step_of_checkpoint_ = summary_.steps = before.steps;
  summary_.cell_updates = before.cell_updates;
  summary_.seconds = {summary_.seconds.setup + before.seconds.setup, before.seconds.stepping,
                      before.seconds.output, before.seconds.adaptation};
  summary_.initial_totals = before.initial_totals;
  for (std::size_t i = 0; i < min(summary_.minimum.size(), before.minimum.size()); ++i)
    summary_.minimum[i].second = before.minimum[i].second;
  summary_.forces = before.forces;
  for (std::size_t v = 0; v < min(summary_.repairs.size(), before.repairs.size()); ++v)
    earlier_repairs_[v] = summary_.repairs[v].second = before.repairs[v].second;
  for (const std::string &warning : before.warnings)
    note_warning(warning);
  dt_ = earlier.last_step;
  snapshots_.resume(earlier.snapshots);
}

Summary Simulation::run()
{
  attempt([&] { march(); });
  const Summary::Status outcome = summary_.status;
  // After a stop the checkpoint is urgent, and a restart is to drop the snapshot.
  const auto write = [this](void (Simulation::*work)()) {
    attempt([=, this] { timed_as_output([=, this] { (this->*work)(); }); });
  };
  if (outcome == Summary::Status::stopped)
    write(&Simulation::save_checkpoint);
  if (scheme_)
    write(&Simulation::write_final_state);
  if (outcome == Summary::Status::finished)
    write(&Simulation::save_checkpoint);
  if (scheme_) {
    complete_summary();
    add_closing_warnings();
  }
  attempt([this] {
    grid_.ranks().on_root([this] { write_file(folder_ / "summary.json", to_json(summary_)); });
  });
  return summary_;
}

void Simulation::march()
{
  timed_as_output([this] {
    if (summary_.steps == 0) {
      record_rows();
      write_snapshot();
    }
  });

  if (step_of_checkpoint_ && has_finished())
    log_ << "Notice      no step is left. To go on, raise Time/End time or Time/Max steps\n";

  const OutputOptions &output = settings_.output;
  Progress progress(log_,
                    {summary_.steps, summary_.time, dt_, share_done(), summary_.cell_updates});
  while (!has_finished()) {
    if (scheme_->ladder().is_asked_to_stop()) {
      summary_.status = Summary::Status::stopped;
      return;
    }
    if (adaptation_.is_due(next_adaptation_, *scheme_, summary_.steps, summary_.time))
      adapt();
    const double stop = next_stop();
    take_step(stop);
    timed_as_output([&] {
      if (summary_.steps % output.history_interval == 0 || has_finished()) {
        record_rows();
        summary_.forces = monitors_.record_forces(scheme_->ladder().last_outflow(), summary_.steps,
                                                  summary_.time, dt_);
      }
      if (summary_.time == stop)
        write_snapshot();
      if (output.checkpoint_interval > 0 && summary_.steps % output.checkpoint_interval == 0 &&
          !has_finished())
        save_checkpoint();
    });
    progress.update({summary_.steps, summary_.time, dt_, share_done(), summary_.cell_updates});
  }
}

void Simulation::save_checkpoint()
{
  if (std::exchange(step_of_checkpoint_, summary_.steps) != summary_.steps)
    write_checkpoint(folder_, grid_, *scheme_,
                     {.identity = settings_.identity(),
                      .summary = summary_,
                      .last_step = dt_,
                      .next_adaptation = next_adaptation_,
                      .snapshots = snapshots_.series()});
}

void Simulation::count_cells()
{
  summary_.cells = std::size_t(grid_.n_zones(scheme_->zones_per_edge()));
}

void Simulation::adapt()
try {
  const Stopwatch stopwatch;
  const bool had_met_cap = adaptation_.has_met_cap();
  next_adaptation_ = adaptation_.adapt(scheme_, summary_.steps, summary_.time);
  if (adaptation_.has_met_cap() && !had_met_cap)
    warn(fmt::format("at t = {:.6g}, Max cells begins to keep features coarse", summary_.time));
  for (const std::string &warning : settings_.parameters.warnings())
    if (std::ranges::count(summary_.warnings, warning) == 0)
      warn(warning);
  count_cells();
  monitors_.forget_mesh();
  if (equations_.variables().magnetic_field)
    count_repairs();
  summary_.seconds.adaptation += stopwatch.seconds();
  summary_.seconds.stepping += stopwatch.seconds();
} catch (const InputError &error) {
  throw RunError(fmt::format("at t = {:.6g}: {}", summary_.time, error.what()));
}

void Simulation::count_repairs()
{
  std::vector<double> added = scheme_->ladder().tally().repairs;
  grid_.ranks().sum(added);
  bool has_changed = false;
  for (std::size_t v = 0; v < added.size(); ++v) {
    const double total = earlier_repairs_[v] + added[v];
    has_changed |= std::exchange(summary_.repairs[v].second, total) != total;
  }
  // The way to a steady state need not be conservative.
  if (!has_changed || settings_.time.is_steady)
    return;
  if (const RepairedTotal worst = most_repaired(grid_, equations_, *scheme_, summary_);
      worst.share > settings_.repair_limit)
    throw RunError(
        fmt::format("at t = {:.6g}, {}. The field \"limited\" of the last snapshot shows "
                    "where. Use a finer mesh or another method, or raise Scheme/Repair "
                    "limit.",
                    summary_.time, worst.describe()));
}

double Simulation::stable_step()
{
  const Ladder &ladder = scheme_->ladder();
  const double dt = cfl_ * ladder.stable_step();
  const double stiffness = ladder.step_of_waves() / ladder.stable_step();
  n_crawling_steps_ = stiffness > 1 && dt < 1e-9 * summary_.time ? n_crawling_steps_ + 1 : 0;
  if (!(dt > 1e-14 * summary_.time) || n_crawling_steps_ > 2000)
    throw RunError(fmt::format(
        "at t = {:.6g} the step has shrunk to {:.3g}, so time stands still. {}", summary_.time, dt,
        stiffness > 1
            ? "The sources set it: look for one that drains a cell or grows without bound."
            : "Look for a vacuum or an instability in the last snapshot."));
  if (stiffness > 1e3 && end_time() > 1e6 * dt && !std::exchange(has_noted_stiffness_, true))
    log_ << fmt::format("Notice      at t = {:.6g} the sources allow only steps of {:.3g}",
                        summary_.time, dt)
         << std::endl;
  return dt;
}

void Simulation::take_step(const double until)
{
  const Stopwatch stopwatch;
  const double stable = stable_step();
  const double left = until - summary_.time;
  const double longest = settings_.time.longest_step;
  const double proposed = min({stable, left, longest > 0 ? longest : left});

  const bool is_measured = (summary_.steps + 1) % Residual::interval == 0;
  if (residual_ && is_measured)
    residual_->remember(*scheme_);
  activity().is_in_step = true;
  dt_ = scheme_->advance(summary_.time, lookahead_.longest_step(*scheme_, summary_.time, proposed),
                         cfl_);
  activity().is_in_step = false;
  summary_.time = left - dt_ <= 1e-14 * until ? until : summary_.time + dt_;
  ++summary_.steps;
  summary_.cell_updates += summary_.cells;
  if (residual_ && is_measured) {
    // A step that a snapshot has cut short changes less.
    const double residual = residual_->measure(*scheme_, summary_.steps, max(1., stable / dt_));
    summary_.steady = {residual, residual < settings_.time.residual};
  }
  for (std::size_t i = 0; i < summary_.minimum.size(); ++i)
    summary_.minimum[i].second = min(summary_.minimum[i].second, scheme_->ladder().minima()[i]);
  summary_.seconds.stepping += stopwatch.seconds();
  if (scheme_->ladder().tally().last_step_was_repaired)
    count_repairs();
}

double Simulation::end_time() const
{
  const TimeOptions &time = settings_.time;
  return time.is_steady && time.end_time > 0 ? 1e100 : time.end_time;
}

double Simulation::next_stop() const
{
  // A snapshot that round-off puts just short of the end is the last one.
  const double end = end_time();
  const double interval = settings_.output.interval;
  const double next = interval > 0 ? std::floor(summary_.time / interval + 1 + 1e-9) * interval : 0;
  return next > 0 && next < (1 - 1e-12) * end ? next : end;
}

bool Simulation::has_finished() const
{
  return summary_.time >= end_time() || (summary_.steady && summary_.steady->converged) ||
         (residual_ && residual_->has_stalled()) ||
         (settings_.time.max_steps > 0 && summary_.steps >= settings_.time.max_steps);
}

double Simulation::share_done() const
{
  const std::size_t max_steps = settings_.time.max_steps;
  constexpr double usual_start = 1e-2;
  const double digits_gained = summary_.steady ? log(summary_.steady->residual / usual_start) /
                                                     log(settings_.time.residual / usual_start)
                                               : 0;
  return has_finished()
             ? 1
             : std::max({summary_.time / end_time(), min(digits_gained, 0.99),
                         max_steps > 0 ? double(summary_.steps) / double(max_steps) : 0.});
}

void Simulation::record_rows()
{
  history_.record(*scheme_, summary_.steps, summary_.time, dt_);
  monitors_.record_probes(*scheme_, summary_.steps, summary_.time);
}

void Simulation::write_snapshot()
{
  snapshots_.write(*scheme_, summary_.time);
  monitors_.record_lines(*scheme_, summary_.steps, summary_.time);
}

void Simulation::write_final_state()
{
  record_rows();
  write_snapshot();
  if (grid_.dim() == 1 && !exact_.variables.empty())
    write_exact_profile(folder_ / "solution-exact.csv", grid_, equations_, exact_, summary_.time);
  if (settings_.output.cell_table)
    write_cell_table(folder_ / "cells.csv", grid_, equations_, *scheme_);
}

void Simulation::complete_summary()
{
  const Communicator &ranks = grid_.ranks();
  const auto sum = [&](const std::size_t n) { return std::size_t(ranks.sum(double(n))); };
  const Variables &variables = equations_.variables();

  summary_.ranks = ranks.size();
  summary_.dimension = grid_.dim();

  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    summary_.unknowns += scheme_->n_unknowns(grid_[c].shape());
  summary_.unknowns = sum(summary_.unknowns);

  Tally tally = scheme_->ladder().tally();
  ranks.sum(tally.outflow);
  summary_.final_totals = named(variables.conserved, totals(grid_, equations_, *scheme_));
  summary_.outflow = named(variables.conserved, tally.outflow);
  summary_.limited_cells = sum(tally.limited_cells);
  summary_.first_order_cells = sum(tally.first_order_cells);
  summary_.repaired_cells = sum(tally.repaired_cells);
  summary_.shortened_steps = tally.shortened_steps;

  summary_.errors = errors(grid_, equations_, *scheme_, exact_, summary_.time);
  if (variables.magnetic_field)
    summary_.max_div_b = max_div_b(grid_, *variables.magnetic_field, *scheme_, summary_.time);
}

void Simulation::add_closing_warnings()
{
  constexpr double negligible_repair = 1e-6;
  if (summary_.repaired_cells > 0)
    if (const RepairedTotal worst = most_repaired(grid_, equations_, *scheme_, summary_);
        worst.share > negligible_repair)
      note_warning(worst.describe());
  if (summary_.status != Summary::Status::finished || summary_.steps == 0)
    return;
  if (settings_.time.is_steady && !(summary_.steady && summary_.steady->converged))
    note_warning(fmt::format(
        "the steady run has not converged to Time/Residual = {:.3g}. See whether forces and totals "
        "have settled{}",
        settings_.time.residual,
        residual_ && residual_->has_stalled() ? "" : ", or raise Time/Max steps"));
  for (const std::string &doubt : doubts_about_flow(settings_, grid_, *scheme_, summary_.time))
    note_warning(doubt);
}

bool Simulation::note_warning(const std::string &message)
{
  const bool is_new = std::ranges::count(summary_.warnings, message) == 0;
  if (is_new)
    summary_.warnings.push_back(message);
  return is_new;
}

void Simulation::warn(const std::string &message)
{
  if (note_warning(message))
    log_ << "Warning     " << message << std::endl;
}

void Simulation::attempt(const std::function<void()> &work)
{
  try {
    work();
  } catch (const RunError &error) {
    if (std::exchange(summary_.status, Summary::Status::failed) != Summary::Status::failed)
      summary_.message = error.what();
  }
}

void Simulation::timed_as_output(const std::function<void()> &work)
{
  const Stopwatch stopwatch;
  work();
  summary_.seconds.output += stopwatch.seconds();
}
} // namespace wavefan
