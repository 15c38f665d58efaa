#include <wavefan/simulation/run.h>

#include <wavefan/output/files.h>
#include <wavefan/simulation/simulation.h>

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

std::string warning_line(const Scheme &scheme)
{
  return scheme.warning().empty() ? "" : fmt::format("Warning     {}\n", scheme.warning());
}

std::string closing_lines(const Summary &summary, const std::filesystem::path &folder)
{
  const auto [setup, stepping, output] = summary.seconds;
  std::string text =
      fmt::format("{} at t = {:.6g} after {} steps, in {}\n",
                  summary.status == Summary::Status::finished ? "Finished" : "Failed", summary.time,
                  summary.steps, describe_duration(setup + stepping + output));
  if (const std::size_t n = summary.limited_cells - summary.first_order_cells; n > 0)
    text += fmt::format("Limiter     {:.2g}% of the cell updates were on sub-cells\n",
                        100. * double(n) / double(summary.cell_updates));
  if (summary.first_order_cells + summary.shortened_steps > 0)
    text += fmt::format("Fallbacks   {} cell updates at first order, {} shortened steps, {} "
                        "repaired cells\n",
                        summary.first_order_cells, summary.shortened_steps, summary.repaired_cells);
  if (!summary.errors.empty()) {
    const auto &[name, error] = summary.errors.front();
    text += fmt::format("Error       {}: L1 {:.3e}, L2 {:.3e}, Linf {:.3e}\n", name, error.L1,
                        error.L2, error.Linf);
  }
  if (std::error_code ignored; std::filesystem::exists(folder / "solution.pvd", ignored))
    text += fmt::format("Open {} in ParaView\n", (folder / "solution.pvd").string());
  return text;
}
} // namespace

Summary run_case(const RunRequest &request, std::ostream &log)
{
  const Communicator ranks = world();
  std::ostream &root_log = on_root_only(ranks, log);
  Setup setup(ranks, request.case_file, request.overrides);
  const std::unique_ptr<Scheme> scheme = setup.make_scheme();

  // Only a case that will run may displace earlier results.
  const std::filesystem::path folder = request.folder();
  ranks.on_root([&] { prepare_output_folder(folder, request.case_file); });
  root_log << setup.describe() << warning_line(*scheme) << std::flush;

  Summary summary = Simulation(setup, *scheme, folder, root_log).run();
  root_log << closing_lines(summary, folder) << std::flush;
  return summary;
}

void check_case(const RunRequest &request, std::ostream &log)
{
  const Communicator ranks = world();
  Setup setup(ranks, request.case_file, request.overrides);
  const std::string description = setup.describe();
  setup.settings.method.simplify();
  const std::string warning = warning_line(*setup.make_scheme());
  on_root_only(ranks, log) << description << warning << "The case can be run" << std::endl;
}
} // namespace wavefan
