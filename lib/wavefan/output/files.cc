#include <wavefan/output/files.h>

#include <wavefan/base/errors.h>

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include <fcntl.h>
#include <fnmatch.h>
#include <unistd.h>

namespace wavefan
{
namespace
{
RunError write_error(const std::filesystem::path &path)
{
  return RunError{fmt::format("{}: cannot write this file ({}). Free some space, or choose another "
                              "folder with --output.",
                              path.string(), std::strerror(errno))};
}

InputError folder_error(const std::filesystem::path &folder, const std::system_error &error)
{
  return {folder, fmt::format("cannot write results to this folder ({}). Choose another with "
                              "--output.",
                              error.code().message())};
}

bool is_outdated(const std::filesystem::path &file, const std::size_t n_kept_snapshots)
{
  const std::string name = file.filename();
  const auto matches = [&](const char *pattern) {
    return fnmatch(pattern, name.c_str(), FNM_EXTMATCH) == 0;
  };
  if (matches("solution-+([0-9])?(.+([0-9])).?(p)vtu?(.part)"))
    return std::strtoull(&name[name.find('-') + 1], nullptr, 10) >= n_kept_snapshots;
  // A user's own file may have such a name.
  if (std::string head; matches("@(probes|lines|forces|residual|surfaces).csv"))
    return n_kept_snapshots == 0 && std::getline(std::ifstream(file), head) &&
           head.starts_with("step,");
  return matches("@(solution.pvd|solution-exact.csv|cells.csv|summary.json|surfaces.vtu)");
}
} // namespace

void write_file(const std::filesystem::path &path, const std::function<void(std::ostream &)> &write)
{
  const std::string draft = path.string() + ".part";
  std::ofstream file(draft, std::ios::binary);
  const int cause_at_start = file ? 0 : errno;
  write(file);
  file.close();
  if (!file || std::rename(draft.c_str(), path.c_str()) != 0) {
    const int cause = cause_at_start != 0 ? cause_at_start : errno;
    unlink(draft.c_str());
    errno = cause;
    throw write_error(path);
  }
}

void write_file(const std::filesystem::path &path, const std::string &text)
{
  write_file(path, [&](std::ostream &file) { file << text; });
}

void flush_to_disk(const std::filesystem::path &path)
{
  const int file = open(path.c_str(), O_RDONLY);
  // Some file systems cannot do it for a folder.
  const bool has_failed = file < 0 || (fsync(file) != 0 && errno != EINVAL);
  const int cause = errno;
  close(file);
  errno = cause;
  if (has_failed)
    throw write_error(path);
}

void append_to_file(const std::filesystem::path &path, const std::string &text)
{
  if (!(std::ofstream(path, std::ios::app) << text << std::flush))
    throw write_error(path);
}

void create_output_folder(const std::filesystem::path &folder)
try {
  std::filesystem::create_directories(folder);
  if (access(folder.c_str(), W_OK) != 0)
    throw std::system_error(errno, std::generic_category());
} catch (const std::system_error &error) {
  throw folder_error(folder, error);
}

void protect_case_file(const std::filesystem::path &folder, const std::filesystem::path &case_file)
{
  if (std::error_code ignored;
      std::filesystem::equivalent(case_file, folder / "parameters.prm", ignored) &&
      !std::filesystem::exists(folder / "history.csv", ignored))
    throw InputError(case_file, "the run's own parameters.prm would replace this file. Rename it, "
                                "or choose another folder with --output.");
}

void remove_outdated_results(const std::filesystem::path &folder,
                             const std::size_t n_kept_snapshots)
try {
  for (const auto &entry : std::filesystem::directory_iterator(folder))
    if (is_outdated(entry.path(), n_kept_snapshots))
      std::filesystem::remove(entry);
} catch (const std::system_error &error) {
  throw folder_error(folder, error);
}
} // namespace wavefan
