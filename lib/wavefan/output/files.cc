#include <wavefan/output/files.h>

#include <wavefan/base/errors.h>

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>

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

bool is_result(const std::string &name)
{
  return fnmatch("@(solution-+([0-9])?(.+([0-9])).?(p)vtu|solution.pvd|cells.csv|summary.json)",
                 name.c_str(), FNM_EXTMATCH) == 0;
}
} // namespace

void write_file(const std::filesystem::path &path, const std::function<void(std::ostream &)> &write)
{
  const std::string draft = path.string() + ".part";
  std::ofstream file(draft, std::ios::binary);
  write(file);
  file.close();
  if (!file || std::rename(draft.c_str(), path.c_str()) != 0) {
    const int cause = errno;
    unlink(draft.c_str());
    errno = cause;
    throw write_error(path);
  }
}

void write_file(const std::filesystem::path &path, const std::string &text)
{
  write_file(path, [&](std::ostream &file) { file << text; });
}

void append_to_file(const std::filesystem::path &path, const std::string &text)
{
  if (!(std::ofstream(path, std::ios::app) << text << std::flush))
    throw write_error(path);
}

void prepare_output_folder(const std::filesystem::path &folder,
                           const std::filesystem::path &case_file)
{
  if (std::error_code ignored;
      std::filesystem::equivalent(case_file, folder / "parameters.prm", ignored) &&
      !std::filesystem::exists(folder / "history.csv", ignored))
    throw InputError(case_file, "the run's own parameters.prm would replace this file. Rename it, "
                                "or choose another folder with --output.");
  try {
    std::filesystem::create_directories(folder);
    if (access(folder.c_str(), W_OK) != 0)
      throw std::system_error(errno, std::generic_category());
    for (const auto &entry : std::filesystem::directory_iterator(folder))
      if (is_result(entry.path().filename()))
        std::filesystem::remove(entry);
  } catch (const std::system_error &error) {
    throw InputError(folder, fmt::format("cannot write results to this folder ({}). Choose another "
                                         "with --output.",
                                         error.code().message()));
  }
}
} // namespace wavefan
