#include <wavefan/simulation/run.h>

#include <wavefan/output/checkpoints/checkpoint_folder.h>
#include <wavefan/output/files.h>
#include <wavefan/parallel/stop_signal.h>
#include <wavefan/simulation/first_step.h>
#include <wavefan/simulation/recorded_run.h>
#include <wavefan/simulation/recorder.h>
#include <wavefan/simulation/restart.h>
#include <wavefan/simulation/sweep.h>

#include <fmt/ranges.h>

namespace wavefan
{
namespace
{
std::ostream &on_root_only(const Communicator &ranks, std::ostream &log)
{
  static std::ostream nowhere(nullptr);
  return ranks.is_root() ? log : nowhere;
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
  const auto n_updates = double(summary.cell_updates);
  const bool had_local_steps = summary.spared_updates != 0;
  if (adaptation > 0)
    text += fmt::format(
        "Adaptivity  {} cells at the end{}; it took {:.2g}% of the time in steps\n", summary.cells,
        had_local_steps ? ""
                        : fmt::format(", {:.0f} on average", n_updates / double(summary.steps)),
        100 * adaptation / stepping);
  if (had_local_steps)
    text +=
        fmt::format("Local steps one step for all would have taken {:.3g} times the cell updates\n",
                    1 + summary.spared_updates / n_updates);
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
  for (const auto &[name, of_wall] : summary.coefficients)
    text += fmt::format("Coefficient of {}: lift {:.6g}, drag {:.6g}, moment {:.6g}\n", name,
                        of_wall.lift, of_wall.drag, of_wall.moment);
  for (const auto &[name, rate] : summary.mass_flows)
    text += fmt::format("Mass flow   {} through {}: {:.6g}\n", rate < 0 ? "in" : "out", name,
                        abs(rate));
  if (summary.forces_have_settled)
    text += "Settled     the forces stay within Time/Force tolerance\n";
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

Settings case_for(const Communicator &ranks, const RunRequest &request,
                  const std::optional<Checkpoint> &checkpoint)
{
  return checkpoint ? read_case_for_restart(ranks, request, *checkpoint)
                    : read_case(ranks, request.case_file, request.overrides);
}

std::string opening_lines(const TimeLoop &loop)
{
  const Setup &setup = loop.setup();
  const std::string description = setup.describe();
  return description + loop.implicit().describe() +
         describe_step(setup.grid, loop.scheme(), setup.cfl(), setup.settings.time.longest_step) +
         describe_local_steps(setup.grid, loop.scheme(), setup.settings.local_step_rules()) +
         warning_lines(setup.settings.parameters.warnings());
}

std::string restart_lines(const RunRequest &request, const std::optional<Checkpoint> &checkpoint)
{
  if (!checkpoint)
    return request.restart ? "Restart     from the beginning: the earlier run left no checkpoint\n"
                           : "";
  std::string text = fmt::format("Restart     from {}, at t = {:.6g}\n", checkpoint->path.string(),
                                 checkpoint->manifest.summary.time);
  if (checkpoint->n_added_cells > 0)
    text += fmt::format("Notice      its mesh has gained {} cells, so that those which share a "
                        "corner differ by one level at most\n",
                        checkpoint->n_added_cells);
  return text;
}

/// On the root. Returns notices for the log.
std::string prepare_folder(const RunRequest &request, const std::optional<Checkpoint> &checkpoint,
                           FolderLock &lock)
{
  if (!request.case_file.empty())
    protect_case_file(request.folder(), request.case_file);
  lock.request();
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
void write_parameters(const Settings &settings, const RunRequest &request,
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
  TimeLoop loop(setup, checkpoint ? &*checkpoint : nullptr);

  // Only a case that will run may displace earlier results.
  const StopSignal signal;
  std::string notices;
  ranks.on_root([&] { notices = prepare_folder(request, checkpoint, lock); });
  root_log << opening_lines(loop) << restart_lines(request, checkpoint) << notices << std::flush;

  Recorder recorder(loop, request.folder(), checkpoint ? &checkpoint->manifest : nullptr, root_log,
                    /*writes_checkpoints=*/true);
  ranks.on_root([&] { write_parameters(setup.settings, request, checkpoint); });
  Summary summary = recorder.record_run();
  root_log << closing_lines(summary, request.folder()) << std::flush;
  return summary;
}

Summary run_into_folder(TimeLoop &loop, const std::filesystem::path &folder, std::ostream &log)
{
  const Communicator ranks = loop.setup().grid.ranks();
  std::ostream &root_log = on_root_only(ranks, log);
  const RunRequest request{.case_file = {}, .output_folder = folder};
  FolderLock lock(ranks, request.folder());
  std::string notices;
  ranks.on_root([&] { notices = prepare_folder(request, std::nullopt, lock); });
  root_log << opening_lines(loop) << notices << std::flush;

  Summary summary =
      Recorder(loop, request.folder(), nullptr, root_log, /*writes_checkpoints=*/false)
          .record_run();
  root_log << closing_lines(summary, request.folder()) << std::flush;
  return summary;
}

void check_case(const RunRequest &request, std::ostream &log)
{
  const Communicator ranks = world();
  std::optional<Checkpoint> checkpoint = checkpoint_for(ranks, request);
  Setup setup(ranks, case_for(ranks, request, checkpoint));
  const TimeLoop loop(setup, checkpoint ? &*checkpoint : nullptr, TimeLoop::Purpose::check);
  on_root_only(ranks, log) << opening_lines(loop) << restart_lines(request, checkpoint)
                           << "The case can be run" << std::endl;
}
} // namespace wavefan
