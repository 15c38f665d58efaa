#include <wavefan/input/constants.h>

#include <wavefan/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace wavefan
{
namespace
{
bool is_letter_of_name(const unsigned char c)
{
  return std::isalnum(c) != 0 || c == '_';
}

/// The name after the dollar sign at some place.
std::string name_at(const std::string &value, const std::size_t dollar)
{
  const auto first = value.begin() + std::ptrdiff_t(dollar) + 1;
  return {first, std::find_if_not(first, value.end(), is_letter_of_name)};
}

/// -$a and $a^2 would else change their meaning with the sign of a.
bool needs_brackets(const std::string &before, const std::string &after)
{
  return before.ends_with('-') || before.ends_with('+') || before.ends_with('^') ||
         before.ends_with("**") || after.starts_with('^') || after.starts_with("**");
}
} // namespace

bool Constants::is_name(const std::string &text)
{
  return !text.empty() && std::ranges::all_of(text, is_letter_of_name);
}

void Constants::define(const std::string &name, const double value)
{
  values_[folded(name)] = value;
}

std::string Constants::substituted(const std::string &value) const
{
  std::string result;
  for (std::size_t i = 0; i < value.size(); ++i) {
    const auto found = value[i] == '$' ? values_.find(folded(name_at(value, i))) : values_.end();
    if (found == values_.end()) {
      result += value[i];
      continue;
    }
    i += found->first.size();
    const std::string number = fmt::format("{}", found->second);
    const bool is_wrapped =
        number.starts_with('-') && needs_brackets(trimmed(result), trimmed(value.substr(i + 1)));
    result += is_wrapped ? '(' + number + ')' : number;
  }
  return result;
}

bool Constants::is_used_in(const std::string &value, const std::string &name)
{
  for (std::size_t i = value.find('$'); i != std::string::npos; i = value.find('$', i + 1))
    if (folded(name_at(value, i)) == folded(name))
      return true;
  return false;
}
} // namespace wavefan
