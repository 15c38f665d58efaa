// A program that starts MPI itself, has signal handlers of its own, and runs a case in some ways.
// It prints what it finds, for test_processes.py to judge. Usage: test_host CASE FOLDER KEY...

#include <wavefan/base/errors.h>
#include <wavefan/simulation/run.h>

#include <mpi.h>

#include <csignal>
#include <functional>
#include <iostream>
#include <sstream>
#include <utility>

namespace
{
volatile std::sig_atomic_t n_handled = 0;

/// A log that does something in the midst of a run: when it is first flushed, on the first rank.
class Interruption : public std::stringbuf
{
public:
  explicit Interruption(std::function<void()> action) : action_(std::move(action)) {}

private:
  int sync() override
  {
    if (action_)
      std::exchange(action_, nullptr)();
    return 0;
  }

  std::function<void()> action_;
};

std::string outcome_of(const wavefan::RunRequest &request, std::function<void()> action = nullptr)
try {
  Interruption buffer(std::move(action));
  std::ostream log(&buffer);
  const bool is_finished =
      wavefan::run_case(request, log).status == wavefan::Summary::Status::finished;
  return is_finished ? "finished" : "stopped";
} catch (const wavefan::InputError &) {
  return "refused";
}
} // namespace

int main(int argc, char **argv)
{
  MPI_Init(&argc, &argv);
  int rank = 0, n_ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  std::signal(SIGUSR2, [](int /*signal*/) { n_handled = n_handled + 1; });

  const wavefan::RunRequest request{argv[1], {argv + 3, argv + argc}, argv[2]};
  std::ostringstream report;
  report << "signalled: " << outcome_of(request, [] { std::raise(SIGUSR2); }) << '\n';
  std::raise(SIGUSR2);
  report << "handled: " << n_handled << '\n';
  for (const int signal : {SIGTERM, SIGPIPE})
    report << "default: " << (std::signal(signal, SIG_DFL) == SIG_DFL) << '\n';

  std::string inner = "none";
  const std::string outer = outcome_of(request, [&] {
    if (n_ranks == 1)
      inner = outcome_of(request);
  });
  report << "outer: " << outer << "\ninner: " << inner << '\n';

  if (rank == 0)
    std::cout << report.str();
  MPI_Finalize();
}
