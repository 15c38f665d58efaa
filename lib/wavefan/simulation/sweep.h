#pragma once

#include <wavefan/output/folder_lock.h>
#include <wavefan/simulation/run.h>

namespace wavefan
{
/// A key and its values, from "Section/Key=first|second|third". The operator || separates nothing.
struct Sweep
{
  /// Throws InputError.
  explicit Sweep(const std::string &text, bool is_chained = false);

  /// Each run has a numbered folder inside that of the request.
  RunRequest request_for(const RunRequest &request, std::size_t index) const;

  std::string key;
  std::vector<std::string> values;
  bool is_chained; ///< whether each run starts from the last one that has finished
};

/// run_case() with a lock that the caller has made for the request's folder.
Summary run_case(const RunRequest &request, FolderLock &lock, std::ostream &log);

/// Runs the case with each value, and writes one table to `log` and to sweep.csv. Returns the
/// summary of a run that was stopped, else of the first that failed, else of the last.
/// Throws InputError on all ranks.
Summary run_sweep(const RunRequest &request, const Sweep &sweep, std::ostream &log);
} // namespace wavefan
