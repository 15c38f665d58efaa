#include <wavefan/output/checkpoint_folder.h>

#include <wavefan/base/errors.h>
#include <wavefan/output/files.h>

#include <fmt/format.h>

#include <algorithm>

#include <fnmatch.h>

namespace wavefan
{
namespace
{
namespace fs = std::filesystem;

template <typename Work>
auto explaining_errors(const fs::path &folder, const Work &work)
try {
  return work();
} catch (const fs::filesystem_error &error) {
  throw RunError(fmt::format("{}: cannot use this folder ({}). Free some space, or choose another "
                             "with --output.",
                             folder.string(), error.code().message()));
}

/// Gives a file or a folder the first free name of the form NAME.1, NAME.2, ...
fs::path move_to_free_name(const fs::path &path, const std::string &name)
{
  for (unsigned n = 1;; ++n)
    if (fs::path free = fmt::format("{}.{}", name, n); !fs::exists(fs::symlink_status(free))) {
      fs::rename(path, free);
      return free;
    }
}
} // namespace

std::vector<fs::path> CheckpointFolder::list() const
{
  return explaining_errors(path_, [&] {
    std::vector<fs::path> found;
    for (const fs::directory_entry &entry : fs::directory_iterator(path_))
      if (fnmatch("step-+([0-9])", entry.path().filename().c_str(), FNM_EXTMATCH) == 0)
        found.push_back(entry.path());
    std::ranges::sort(found, std::greater());
    return found;
  });
}

fs::path CheckpointFolder::move_aside() const
{
  return explaining_errors(path_, [&] {
    fs::path moved;
    if (fs::exists(path_) && !(fs::is_directory(path_) && fs::is_empty(path_)))
      moved = move_to_free_name(path_, path_.string());
    fs::create_directories(path_);
    return moved;
  });
}

void CheckpointFolder::set_damaged_aside(const fs::path &checkpoint)
{
  explaining_errors(checkpoint,
                    [&] { move_to_free_name(checkpoint, checkpoint.string() + ".damaged"); });
}

void CheckpointFolder::begin_draft() const
{
  discard_draft();
  explaining_errors(draft(), [&] { fs::create_directories(draft()); });
}

void CheckpointFolder::discard_draft() const
{
  std::error_code ignored;
  fs::remove_all(draft(), ignored);
}

void CheckpointFolder::publish_draft(const std::size_t step) const
{
  explaining_errors(path_, [&] {
    flush_to_disk(draft());
    fs::rename(draft(), path_ / fmt::format("step-{:012}", step));
    flush_to_disk(path_);

    // An old one loses its name first, so that no half of one is left under it.
    const std::vector<fs::path> all = list();
    for (std::size_t i = 2; i < all.size(); ++i) {
      fs::rename(all[i], draft());
      fs::remove_all(draft());
    }
  });
}
} // namespace wavefan
