#pragma once

#include <filesystem>
#include <functional>
#include <vector>

namespace wavefan
{
/// The folder `checkpoint` of a run, with a folder for each checkpoint. One gets its name only once
/// it is whole and on the disk, so a crash or a full disk cannot harm those before it.
/// For the root alone. All throws RunError.
class CheckpointFolder
{
public:
  explicit CheckpointFolder(const std::filesystem::path &output) : path_(output / "checkpoint") {}

  const std::filesystem::path &path() const { return path_; }

  /// The newest comes first.
  std::vector<std::filesystem::path> list() const;

  /// Leaves it empty, for a fresh run. Returns where earlier checkpoints went, if there were any.
  std::filesystem::path move_aside() const;

  /// Takes a checkpoint out of the list, and keeps its files.
  static void set_damaged_aside(const std::filesystem::path &checkpoint);

  /// Where the next checkpoint is written.
  std::filesystem::path draft() const { return path_ / "draft"; }
  void begin_draft() const;
  void discard_draft() const;

  /// Names the draft, and removes all older checkpoints but one.
  void publish_draft(std::size_t step) const;

private:
  std::filesystem::path path_;
};
} // namespace wavefan
