#include <wavefan/simulation/run.h>

#include <wavefan/base/stop_signal.h>
#include <wavefan/output/checkpoint.h>
#include <wavefan/output/checkpoint_folder.h>
#include <wavefan/output/files.h>
#include <wavefan/simulation/first_step.h>
#include <wavefan/simulation/restart.h>
#include <wavefan/simulation/simulation.h>
#include <wavefan/simulation/sweep.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
std::ostream &on_root_only(const Communicator &ranks, std::ostream &log)
{
  static std::ostream nowhere(nullptr);
  return ranks.is_root() ? log : nowhere;
}

std::string step_line(const Setup &setup, const Scheme &scheme)
{
  return describe_step(setup.grid, scheme, setup.cfl(), setup.settings.time.longest_step);
}

std::string warning_lines(const std::vector<std::string> &warnings)
{
  std::string text;
  for (const std::string &warning : warnings)
    text += fmt::format("Warning     {}\n", warning);
  return text;
}

std::string closing_lines(const Summary &summary, const std::filesystem::path &folder)
{
  const auto [setup, stepping, output, adaptation] = summary.seconds;
  std::string text = fmt::format(
      "{} at t = {:.6g} after {} steps, in {}\n",
      std::array{"Finished", "Failed", "Stopped"}[static_cast<std::size_t>(summary.status)],
      summary.time, summary.steps, describe_duration(setup + stepping + output));
  if (adaptation > 0)
    text += fmt::format("Adaptivity  {} cells at the end, {:.0f} on average; it took {:.2g}% of "
                        "the time in steps\n",
                        summary.cells, double(summary.cell_updates) / double(summary.steps),
                        100 * adaptation / stepping);
  if (const std::size_t n = summary.limited_cells - summary.first_order_cells; n > 0)
    text += fmt::format("Limiter     {:.3g}% of the cell updates were on sub-cells\n",
                        100. * double(n) / double(summary.cell_updates));
  if (summary.first_order_cells + summary.shortened_steps + summary.repaired_cells > 0)
    text += fmt::format("Fallbacks   {} cell updates at first order, {} shortened steps, {} "
                        "repaired cells\n",
                        summary.first_order_cells, summary.shortened_steps, summary.repaired_cells);
  if (summary.steady)
    text += fmt::format("Steady      it has {}converged: the residual is {:.3g}\n",
                        summary.steady->converged ? "" : "not ", summary.steady->residual);
  for (const auto &[name, force] : summary.forces)
    text += fmt::format("Force       on {}: {:.6g}\n", name,
                        fmt::join(force.begin(), force.begin() + summary.dimension, ", "));
  if (!summary.errors.empty()) {
    const auto &[name, error] = summary.errors.front();
    text += fmt::format("Error       {}: L1 {:.3e}, L2 {:.3e}, Linf {:.3e}\n", name, error.L1,
                        error.L2, error.Linf);
  }
  text += warning_lines(summary.warnings);
  if (std::error_code ignored; std::filesystem::exists(folder / "solution.pvd", ignored))
    text += fmt::format("Open {} in ParaView\n", (folder / "solution.pvd").string());
  if (summary.status == Summary::Status::stopped)
    text += "Go on with the same command and --restart\n";
  return text;
}

std::optional<Checkpoint> checkpoint_for(const Communicator &ranks, const RunRequest &request)
{
  return request.restart ? Checkpoint::find(ranks, request.folder()) : std::nullopt;
}

Case case_for(const Communicator &ranks, const RunRequest &request,
              const std::optional<Checkpoint> &checkpoint)
{
  return checkpoint ? read_case_for_restart(ranks, request, *checkpoint)
                    : read_case(ranks, request.case_file, request.overrides);
}

std::unique_ptr<Scheme> make_scheme(Setup &setup, std::optional<Checkpoint> &checkpoint)
{
  if (!checkpoint) {
    std::unique_ptr<Scheme> scheme = setup.make_scheme();
    setup.adaptation().check_ahead(std::nullopt, setup.settings.time.end_time);
    return scheme;
  }
  for (const std::filesystem::path &path : checkpoint->damaged)
    setup.settings.parameters.note_warning(
        fmt::format("{} is damaged, and is passed over", path.string()));
  const SavedState saved =
      checkpoint->unpack(setup.grid, setup.settings.identity(), setup.settings.adaptivity.levels);
  setup.adaptation().check_ahead(saved.time, setup.settings.time.end_time);
  return setup.make_scheme(&saved);
}

std::string restart_lines(const RunRequest &request, const std::optional<Checkpoint> &checkpoint)
{
  if (!checkpoint)
    return request.restart ? "Restart     from the beginning: the earlier run left no checkpoint\n"
                           : "";
  return fmt::format("Restart     from {}, at t = {:.6g}\n", checkpoint->path.string(),
                     checkpoint->manifest.summary.time);
}

/// On the root. Returns notices for the log.
std::string prepare_folder(const RunRequest &request, const std::optional<Checkpoint> &checkpoint,
                           FolderLock &lock)
{
  protect_case_file(request.folder(), request.case_file);
  lock.claim();
  std::string notices = lock.is_held() ? ""
                                       : "Notice      this folder cannot be locked, so nothing "
                                         "keeps a second run out of it\n";
  remove_outdated_results(request.folder(), checkpoint ? checkpoint->manifest.snapshots.size() : 0);

  const CheckpointFolder checkpoints(request.folder());
  checkpoints.discard_drafts();
  if (checkpoint)
    std::ranges::for_each(checkpoint->damaged, CheckpointFolder::set_damaged_aside);
  else if (const std::filesystem::path moved = checkpoints.move_aside(); !moved.empty())
    notices += fmt::format("Notice      earlier checkpoints were moved to {}\n", moved.string());
  return notices;
}

/// On the root.
void write_parameters(const Case &settings, const RunRequest &request,
                      const std::optional<Checkpoint> &checkpoint)
{
  const std::string history = checkpoint ? history_of_keys(settings, request, *checkpoint) : "";
  write_file(request.folder() / "parameters.prm", history + settings.parameters.listing());
}
} // namespace

Summary run_case(const RunRequest &request, std::ostream &log)
{
  FolderLock lock(world(), request.folder());
  return run_case(request, lock, log);
}

Summary run_case(const RunRequest &request, FolderLock &lock, std::ostream &log)
{
  const Communicator ranks = world();
  std::ostream &root_log = on_root_only(ranks, log);
  std::optional<Checkpoint> checkpoint = checkpoint_for(ranks, request);
  Setup setup(ranks, case_for(ranks, request, checkpoint));
  std::unique_ptr<Scheme> scheme = make_scheme(setup, checkpoint);
  adaptivity::Due next_adaptation =
      checkpoint ? checkpoint->manifest.next_adaptation : adaptivity::Due();
  if (!checkpoint && setup.settings.adaptivity.levels > 0)
    next_adaptation = setup.adaptation().refine_initial_state(scheme);

  // Only a case that will run may displace earlier results.
  const StopSignal signal;
  std::string notices;
  ranks.on_root([&] { notices = prepare_folder(request, checkpoint, lock); });
  root_log << setup.describe() << step_line(setup, *scheme)
           << warning_lines(setup.settings.parameters.warnings())
           << restart_lines(request, checkpoint) << notices << std::flush;

  Simulation simulation(setup, std::move(scheme), next_adaptation, request.folder(),
                        checkpoint ? &checkpoint->manifest : nullptr, root_log);
  ranks.on_root([&] { write_parameters(setup.settings, request, checkpoint); });
  Summary summary = simulation.run();
  root_log << closing_lines(summary, request.folder()) << std::flush;
  return summary;
}

void check_case(const RunRequest &request, std::ostream &log)
{
  const Communicator ranks = world();
  std::optional<Checkpoint> checkpoint = checkpoint_for(ranks, request);
  Setup setup(ranks, case_for(ranks, request, checkpoint));
  const std::string description = setup.describe();
  const std::string step = step_line(setup, *make_scheme(setup, checkpoint));
  on_root_only(ranks, log) << description << step
                           << warning_lines(setup.settings.parameters.warnings())
                           << restart_lines(request, checkpoint) << "The case can be run"
                           << std::endl;
}
} // namespace wavefan
