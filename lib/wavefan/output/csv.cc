#include <wavefan/output/csv.h>

#include <wavefan/input/text.h>
#include <wavefan/output/files.h>

#include <fmt/ranges.h>

#include <charconv>
#include <fstream>
#include <utility>

namespace wavefan
{
namespace
{
std::string in_quotes(const std::string &text)
{
  std::string field = "\"";
  for (const char letter : text)
    field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

/// The fields of a line that has no quotes.
std::vector<std::string> plain_fields(const std::string &line)
{
  return split(line.substr(0, line.find('\n')), ',');
}

/// A row of numbers, for other columns.
std::string rearranged(const std::string &row, const std::vector<std::string> &from,
                       const std::vector<std::string> &to)
{
  const std::vector<std::string> fields = plain_fields(row);
  std::vector<std::string> moved;
  for (const std::string &name : to) {
    const std::size_t i = std::ranges::find(from, name) - from.begin();
    moved.push_back(i < from.size() && i < fields.size() ? fields[i] : "nan");
  }
  return joined(moved, ",");
}

bool is_like_a_formula(const std::string &text)
{
  return text.find_first_of("=+-@\t\r") == 0;
}
} // namespace

std::string header_line(std::vector<std::string> names)
{
  // A user's own system may call a variable anything.
  for (std::string &name : names)
    if (name.find_first_of(",\"\r\n") != std::string::npos || is_like_a_formula(name))
      name = text_field(name);
  return fmt::format("{}\n", fmt::join(names, ","));
}

std::string row_line(const std::span<const double> numbers)
{
  return fmt::format("{:.17g}\n", fmt::join(numbers, ","));
}

std::string text_field(const std::string &text)
{
  if (parse_number(text) && text.find_first_not_of("0123456789+-.eE") == std::string::npos)
    return text;
  return in_quotes(is_like_a_formula(text) ? '\'' + text : text);
}

StepTable::StepTable(const Communicator &ranks, std::filesystem::path file,
                     std::vector<std::string> names, const std::optional<std::size_t> kept_until)
    : ranks_(ranks), file_(std::move(file))
{
  names.insert(names.begin(), "step");
  std::string text = header_line(names), earlier_header;
  std::ifstream earlier(file_);
  std::vector<std::string> columns = plain_fields(text), earlier_columns;
  if (ranks.is_root() && kept_until && std::getline(earlier, earlier_header) &&
      earlier_header.starts_with("step,") && plain_fields(earlier_header) != columns) {
    earlier_columns = plain_fields(earlier_header);
    for (const std::string &name : earlier_columns)
      if (std::ranges::count(columns, name) == 0) {
        columns.push_back(name);
        padding_ += ",nan";
      }
    text = joined(columns, ",") + '\n';
  }

  std::vector<std::size_t> last;
  for (std::string line; ranks.is_root() && kept_until && std::getline(earlier, line);) {
    // A killed run may have left half a row.
    std::size_t step = 0;
    if (std::from_chars(line.data(), line.data() + line.size(), step).ec == std::errc() &&
        step <= *kept_until && !earlier.eof()) {
      text += (earlier_columns.empty() ? line : rearranged(line, earlier_columns, columns)) + '\n';
      last = {step};
    }
  }
  ranks.broadcast(last);
  if (!last.empty())
    last_step_ = last.front();
  ranks.on_root([&] { write_file(file_, text); });
}

void StepTable::add(const std::size_t step, const std::function<std::string()> &lines)
{
  if (std::exchange(last_step_, step) == step)
    return;
  std::string text = lines();
  for (std::size_t end = 0; !padding_.empty() && (end = text.find('\n', end)) != std::string::npos;
       end += padding_.size() + 1)
    text.insert(end, padding_);
  ranks_.on_root([&] { append_to_file(file_, text); });
}
} // namespace wavefan
