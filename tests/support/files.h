#pragma once

#include <wavefan/base/errors.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace wavefan::tests
{
/// A path from the top of the source tree.
std::filesystem::path source_file(const std::string &path);

/// A new folder that goes away with this object.
class Scratch
{
public:
  Scratch();
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;
  ~Scratch();

  const std::filesystem::path &path() const { return path_; }
  std::filesystem::path write(const std::string &name, const std::string &bytes) const;

private:
  std::filesystem::path path_;
};

/// The columns of a CSV file of numbers, by name.
using Columns = std::map<std::string, std::vector<double>>;
Columns read_columns(const std::filesystem::path &file);

/// The message of the InputError that the work throws, or "accepted".
std::string refusal(const std::function<void()> &work);
} // namespace wavefan::tests
