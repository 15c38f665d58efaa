#pragma once

#include <wavefan/parallel/communicator.h>

#include <filesystem>
#include <optional>

namespace wavefan
{
std::string header_line(std::vector<std::string> names);
std::string row_line(std::span<const double> numbers);

/// A user's text as one field, which no spreadsheet takes for a formula.
std::string text_field(const std::string &text);

/// A table that grows during a run. Each row begins with its step.
class StepTable
{
public:
  /// Collective. Writes the header, and keeps earlier rows up to a step. If those had
  /// other last columns, the table has both kinds, with nan where a row has none. Throws RunError.
  StepTable(const Communicator &ranks, std::filesystem::path file, std::vector<std::string> names,
            std::optional<std::size_t> kept_until);

  /// Collective. Unless the table has this step, all ranks call lines(), and the root's are added.
  /// Throws RunError.
  void add(std::size_t step, const std::function<std::string()> &lines);

private:
  Communicator ranks_;
  std::filesystem::path file_;
  std::optional<std::size_t> last_step_;
  std::string padding_; ///< for the columns that only earlier rows have
};
} // namespace wavefan
