#include <wavefan/parallel/stop_signal.h>
#include <wavefan/riemann/registry.h>
#include <wavefan/simulation/setup.h>
#include <wavefan/simulation/sweep.h>

#include <CLI/CLI.hpp>

#include <iostream>

#include <fcntl.h>
#include <unistd.h>

namespace wavefan
{
namespace
{
enum ExitStatus
{
  finished = 0,
  failed = 1,
  refused = 2,
  stopped = 3
};

/// The next file to be opened would else get the number of a closed stream, and with it the log.
void plug_closed_streams()
{
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", O_RDWR); // it gets the lowest free number
}

/// Every rank has the same news, so one tells it.
ExitStatus say(std::ostream &stream, const std::string &text, const ExitStatus status)
{
  if (world().is_root())
    stream << text << std::flush;
  return status;
}

ExitStatus complain(const std::string &message, const ExitStatus status)
{
  return say(std::cerr, "wavefan: " + message + '\n', status);
}

ExitStatus conclude(const Summary &summary)
{
  if (summary.status == Summary::Status::failed)
    return complain(summary.message, failed);
  return summary.status == Summary::Status::stopped ? stopped : finished;
}

ExitStatus obey(const int argc, const char *const *argv)
{
  CLI::App app("Solves hyperbolic conservation laws with high-order one-step schemes.", "wavefan");
  app.footer(
      "Run in parallel with: mpirun -n 8 wavefan CASE.prm\n"
      "Exit status: 0 finished, 1 the run failed, 2 input refused, 3 stopped with a checkpoint.");
  std::string case_file;
  std::string folder;
  std::vector<std::string> overrides;
  app.add_option("case", case_file, "The parameter file")->type_name("CASE.prm");
  app.add_option("--set", overrides, "Override one key; may be repeated")
      ->type_name("\"Section/Key=value\"")
      ->allow_extra_args(false);
  app.add_option("--output", folder, "Where results go; default output/<case name>")
      ->type_name("DIR")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  std::string sweep_text;
  CLI::Option *sweep =
      app.add_option("--sweep", sweep_text,
                     "One run for each value, and a table of errors, orders and seconds")
          ->type_name("\"Section/Key=a|b|c\"");
  const auto flag = [&](const std::string &name, const std::string &meaning) {
    return app.add_flag(name)->description(meaning);
  };
  const CLI::Option *chain =
      flag("--chain", "Start each run of a sweep from the result of the one before")->needs(sweep);
  const CLI::Option *check =
      flag("--check", "Read the case and the mesh, report on them, and run nothing");
  const CLI::Option *restart =
      flag("--restart", "Go on from the newest whole checkpoint in the output folder");
  const CLI::Option *print =
      flag("--print-parameters", "Print every key with its default and meaning");
  const CLI::Option *list = flag("--list", "Print the systems and the solvers for each");
  const CLI::Option *version = flag("--version", "Print the version");

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp &) {
    return say(std::cout, app.help(), finished);
  } catch (const CLI::ParseError &error) {
    return complain(std::string(error.what()) + ". See wavefan --help.", refused);
  }

  if (*version)
    return say(std::cout, "wavefan " WAVEFAN_VERSION "\n", finished);
  if (*list || *print) {
    const Settings settings = read_case(world(), case_file, overrides); // with its plugins
    return say(std::cout, *list ? Registry::instance().table() : settings.parameters.listing(true),
               finished);
  }
  if (case_file.empty())
    return complain("name a parameter file, as in: wavefan CASE.prm. See wavefan --help.", refused);

  const RunRequest request{case_file, overrides, folder, bool(*restart)};
  if (*sweep && *check) {
    const Sweep values(sweep_text);
    for (std::size_t i = 0; i < values.values.size(); ++i)
      check_case(values.request_for(request, i), std::cout);
    return finished;
  }
  if (*sweep)
    return conclude(run_sweep(request, Sweep(sweep_text, bool(*chain)), std::cout));
  if (*check) {
    check_case(request, std::cout);
    return finished;
  }
  return conclude(run_case(request, std::cout));
}
} // namespace

int run_command_line(const int argc, const char *const *argv)
{
  plug_closed_streams();
  StopSignal::guard_until_exit();
  try {
    return obey(argc, argv);
  } catch (const InputError &error) {
    return complain(error.what(), refused);
  } catch (const RunError &error) {
    return complain(error.what(), failed);
  } catch (const std::exception &error) {
    // This may have struck one rank alone, and the others would wait for it for ever.
    const bool is_memory = dynamic_cast<const std::bad_alloc *>(&error) != nullptr;
    std::cerr << "wavefan: "
              << (is_memory ? "out of memory. Use a coarser mesh, lower degrees or more machines."
                            : std::string("internal error: ") + error.what())
              << std::endl;
    if (world().size() > 1)
      MPI_Abort(MPI_COMM_WORLD, failed);
    return failed;
  }
}
} // namespace wavefan
