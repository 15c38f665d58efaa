#include <wavefan/simulation/sweep.h>

#include <wavefan/input/text.h>
#include <wavefan/output/files.h>
#include <wavefan/output/tables.h>
#include <wavefan/parallel/stop_signal.h>
#include <wavefan/simulation/setup.h>

#include <fmt/format.h>

#include <ostream>

namespace wavefan
{
Sweep::Sweep(const std::string &text, const bool is_chained)
    : key(trimmed(text.substr(0, text.find('=')))), is_chained(is_chained)
{
  const auto refusal = InputError("--sweep", "give a key and its values, as in: --sweep "
                                             "\"Scheme/Flux=rusanov|hllc|osher\"");
  if (key.empty() || text.find('=') == std::string::npos)
    throw InputError(refusal);
  std::size_t first = text.find('=') + 1;
  for (std::size_t i = first; i <= text.size(); ++i)
    if (text.compare(i, 2, "||") == 0)
      ++i;
    else if (i == text.size() || text[i] == '|') {
      values.push_back(trimmed(text.substr(first, i - first)));
      first = i + 1;
    }
  if (std::ranges::count(values, "") > 0)
    throw InputError(refusal);
}

RunRequest Sweep::request_for(const RunRequest &request, const std::size_t index) const
{
  std::string name = values[index].substr(0, 40);
  std::ranges::replace_if(
      name, [](const unsigned char c) { return std::isalnum(c) == 0 && c != '.' && c != '-'; },
      '_');
  RunRequest run = request;
  run.overrides.push_back(key + '=' + values[index]);
  run.output_folder = request.folder() / fmt::format("{}-{}", index + 1, name);

  // A sweep that was stopped has not begun its later runs.
  std::error_code ignored;
  run.restart = request.restart &&
                (index == 0 || std::filesystem::exists(run.output_folder / "checkpoint", ignored));
  return run;
}

Summary run_sweep(const RunRequest &request, const Sweep &sweep, std::ostream &log)
{
  const Communicator ranks = world();
  FolderLock lock_of_sweep(ranks, request.folder());

  // A mistake in the last value, or its folder in use, should not wait for all the runs before it.
  for (std::size_t i = 0; i < sweep.values.size(); ++i) {
    const RunRequest run = sweep.request_for(request, i);
    const FolderLock trial(ranks, run.folder());
    read_case(ranks, run.case_file, run.overrides);
  }

  SweepResults runs;
  Summary outcome;
  std::filesystem::path last_result;
  const std::filesystem::path table = request.folder() / "sweep.csv";
  for (const std::string &value : sweep.values) {
    if (ranks.is_root())
      log << fmt::format("Sweep       {} = {}\n", sweep.key, value);
    RunRequest run = sweep.request_for(request, runs.size());
    if (sweep.is_chained && !last_result.empty())
      run.overrides.push_back("Initial state/File=" + last_result.string());
    FolderLock lock(ranks, run.folder(), &lock_of_sweep);
    runs.emplace_back(value, run_case(run, lock, log));
    const Summary &last = runs.back().second;
    if (last.status == Summary::Status::stopped)
      return last;
    if (last.status == Summary::Status::finished)
      last_result = std::filesystem::absolute(run.folder());
    if (outcome.status == Summary::Status::finished) {
      outcome = last;
      outcome.message = fmt::format("with {} = {}: {}", sweep.key, value, last.message);
    }
    ranks.on_root([&] {
      write_file(table, sweep_as_csv(runs));
      log << '\n';
    });

    // A signal in a run's last step comes too late to stop that run.
    if (runs.size() < sweep.values.size() && ranks.any(StopSignal::has_come())) {
      if (ranks.is_root())
        log << "Stopped between two runs. Go on with the same command and --restart" << std::endl;
      outcome.status = Summary::Status::stopped;
      return outcome;
    }
  }
  if (ranks.is_root())
    log << sweep_as_text(sweep.key, runs) << "The whole table is in " << table.string()
        << std::endl;
  return outcome;
}
} // namespace wavefan
