#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace wavefan
{
/// The names of nested subsections, outermost first.
using SectionPath = std::vector<std::string>;

/// One `set key = value` as the user wrote it; with an empty key, the opening of a subsection.
struct Statement
{
  SectionPath section;
  std::string key;
  std::string value;
  std::string place;            ///< "case.prm:12" or "--set ..."
  std::filesystem::path folder; ///< what a path in the value is relative to
  bool overrides = false;       ///< may replace an earlier value
};

/// Reads the syntax of deal.II's parameter files: set, subsection, end, include, comments and
/// continued lines. Throws InputError.
std::vector<Statement> read_parameter_file(const std::filesystem::path &path);

/// Reads "Section/Key=value". Throws InputError.
Statement parse_override(const std::string &text);
} // namespace wavefan
