#pragma once

#include <map>
#include <string>

namespace wavefan
{
/// The numbers of the subsection Constants, for which $NAME stands in any value.
class Constants
{
public:
  static bool is_name(const std::string &text);
  void define(const std::string &name, double value);

  /// Names that are not defined stay as they are.
  std::string substituted(const std::string &value) const;

  static bool is_used_in(const std::string &value, const std::string &name);

private:
  std::map<std::string, double> values_; ///< by their names in lower case
};
} // namespace wavefan
