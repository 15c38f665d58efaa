#include <wavefan/base/parameter_file.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/text.h>
#include <wavefan/base/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace wavefan
{
namespace
{
constexpr std::size_t max_file_bytes = 1 << 20;
constexpr std::size_t max_statements = 10000;
constexpr std::size_t max_files = 100;
constexpr std::size_t max_nesting = 16;

/// The line up to its comment. "\#" stands for the character itself.
std::string without_comment(const std::string &line)
{
  std::string text;
  for (const char letter : line)
    if (letter != '#')
      text += letter;
    else if (text.ends_with('\\'))
      text.back() = '#';
    else
      break;
  return trimmed(text);
}

class Reader
{
public:
  std::vector<Statement> statements;

  void read_file(const std::filesystem::path &path)
  {
    std::istringstream lines(read_text_file(path, max_file_bytes));
    open_files_.push_back({path, section_.size()});

    std::string line;
    for (int n_read = 1; std::getline(lines, line); ++n_read) {
      const std::string place = fmt::format("{}:{}", path.string(), n_read);
      std::string text = without_comment(line);
      while (text.ends_with('\\') && std::getline(lines, line)) {
        text.pop_back();
        text += without_comment(line);
        ++n_read;
      }
      if (!text.empty())
        read_statement(text, place);
    }

    if (section_.size() > open_files_.back().depth)
      throw InputError(
          opened_at_.back(),
          fmt::format("subsection \"{}\" is never closed. Add \"end\".", section_.back()));
    open_files_.pop_back();
  }

private:
  struct OpenFile
  {
    std::filesystem::path path;
    std::size_t depth;
  };

  void read_statement(const std::string &text, const std::string &place)
  {
    if (statements.size() >= max_statements || section_.size() > max_nesting)
      throw InputError(place, fmt::format("a case may have {} statements and {} nested "
                                          "subsections. Shorten it.",
                                          max_statements, max_nesting));

    const std::size_t gap = std::min(text.find_first_of(" \t"), text.size());
    const std::string word = folded(text.substr(0, gap));
    const std::string rest = trimmed(text.substr(gap));
    const std::size_t equals = rest.find('=');
    const std::filesystem::path folder = open_files_.back().path.parent_path();

    if (word == "set" && equals != std::string::npos && equals > 0) {
      statements.push_back({section_, trimmed(rest.substr(0, equals)),
                            trimmed(rest.substr(equals + 1)), place, folder});
    } else if (word == "subsection" && !rest.empty()) {
      section_.push_back(rest);
      opened_at_.push_back(place);
      statements.push_back({section_, "", "", place, folder});
    } else if (word == "end" && rest.empty()) {
      if (section_.size() == open_files_.back().depth)
        throw InputError(place, "this \"end\" closes no subsection. Remove it.");
      section_.pop_back();
      opened_at_.pop_back();
    } else if (word == "include" && !rest.empty()) {
      include(folder / rest, place);
    } else {
      throw InputError(place, fmt::format("cannot read \"{:.60}\". Write \"set KEY = VALUE\", "
                                          "\"subsection NAME\", \"end\" or \"include FILE\".",
                                          text));
    }
  }

  void include(const std::filesystem::path &path, const std::string &place)
  {
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored))
      throw InputError(place, fmt::format("there is no file \"{}\". Give its path relative to "
                                          "the file that includes it.",
                                          path.string()));
    for (const OpenFile &file : open_files_)
      if (std::filesystem::equivalent(file.path, path, ignored))
        throw InputError(place,
                         fmt::format("\"{}\" includes itself. Remove this line.", path.string()));
    if (++n_included_ > max_files)
      throw InputError(place, fmt::format("a case may include {} files. Merge some.", max_files));
    read_file(path);
  }

  SectionPath section_;
  std::vector<std::string> opened_at_;
  std::vector<OpenFile> open_files_;
  std::size_t n_included_ = 0;
};
} // namespace

std::vector<Statement> read_parameter_file(const std::filesystem::path &path)
{
  Reader reader;
  reader.read_file(path);
  return std::move(reader.statements);
}

Statement parse_override(const std::string &text)
{
  std::string line = text;
  std::ranges::replace_if(
      line, [](const char letter) { return letter == '\n' || letter == '\r'; }, ' ');
  const std::string place = fmt::format("--set \"{}\"", line);

  const std::size_t equals = line.find('=');
  SectionPath names = split(line.substr(0, equals), '/');
  if (equals == std::string::npos || names.empty() || std::ranges::count(names, "") > 0)
    throw InputError(place, "cannot read this. Write it as \"Section/Key=value\".");
  const std::string key = names.back();
  names.pop_back();
  return {names, key, trimmed(line.substr(equals + 1)), place, {}, true};
}
} // namespace wavefan
