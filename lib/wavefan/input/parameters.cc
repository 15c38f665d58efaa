#include <wavefan/input/parameters.h>

#include <wavefan/base/errors.h>
#include <wavefan/input/constants.h>
#include <wavefan/input/decimal_commas.h>
#include <wavefan/input/listing.h>
#include <wavefan/input/parameter_file.h>
#include <wavefan/input/text.h>
#include <wavefan/input/typography.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <set>

namespace wavefan
{
namespace
{
template <typename List>
auto *find_named(List &list, const std::string &name)
{
  const auto found =
      std::ranges::find(list, folded(name), [](const auto &entry) { return folded(entry.name); });
  return found == list.end() ? nullptr : &*found;
}

template <typename List>
std::vector<std::string> names_in(const List &list)
{
  std::vector<std::string> names;
  for (const auto &entry : list)
    names.push_back(entry.name);
  return names;
}

std::string full_name(SectionPath section, const std::string &key)
{
  if (!key.empty())
    section.push_back(key);
  return joined(section, "/");
}

SectionPath lookup_name(SectionPath section, const std::string &key)
{
  section.push_back(key);
  std::ranges::transform(section, section.begin(), folded);
  return section;
}

std::string describe(const Range &range)
{
  if (std::isfinite(range.high))
    return fmt::format(" {} {} {} {}", range.excludes_low ? "above" : "from", range.low,
                       range.excludes_low ? "and up to" : "to", range.high);
  if (std::isfinite(range.low))
    return fmt::format(" {} {}", range.excludes_low ? "above" : "of at least", range.low);
  return "";
}

bool contains(const Range &range, const double x)
{
  return (range.excludes_low ? x > range.low : x >= range.low) && x <= range.high;
}

/// Takes out the keys that are last set to the default's mark, and subsections with no others.
void drop_defaults(std::vector<Statement> &statements)
{
  std::map<SectionPath, bool> is_default;
  for (const Statement &statement : statements)
    if (!statement.key.empty())
      is_default[lookup_name(statement.section, statement.key)] =
          folded(statement.value) == mark_of_default;
  std::map<SectionPath, bool> has_only_defaults;
  for (const auto &[key, is] : is_default)
    for (SectionPath section = key; section.pop_back(), !section.empty();)
      has_only_defaults.try_emplace(lookup_name(section, ""), true).first->second &= is;

  std::erase_if(statements, [&](const Statement &statement) {
    return (statement.key.empty() ? has_only_defaults
                                  : is_default)[lookup_name(statement.section, statement.key)];
  });
}

bool is_of_constants(const Statement &statement)
{
  return statement.section.size() == 1 && folded(statement.section.front()) == "constants";
}

/// A listing is written to another folder, and must find the file from there.
std::string from_anywhere(const std::filesystem::path &file)
{
  std::error_code unresolved;
  const std::filesystem::path absolute = std::filesystem::absolute(file);
  const std::filesystem::path resolved = std::filesystem::weakly_canonical(absolute, unresolved);
  return unresolved ? absolute : resolved;
}
} // namespace

struct Parameters::Case
{
  std::string file = "the case";
  std::vector<Statement> statements;
  std::map<SectionPath, Statement> in_force;
  std::map<SectionPath, std::string> changed_defaults;
  Constants constants;
  DeclaredSection declared;
  std::vector<std::string> mistakes;
  std::vector<std::string> warnings;

  void add(const Statement &statement)
  {
    statements.push_back(statement);
    const auto [entry, is_new] =
        in_force.emplace(lookup_name(statement.section, statement.key), statement);
    if (!is_new && !statement.key.empty()) {
      check_repetition(statement, entry->second);
      entry->second = statement;
    }
    in_force.emplace(lookup_name(statement.section, ""), statement);
  }

  /// The later value wins, as in deal.II. That is a slip within one file, and may be one where a
  /// file includes another below its own value.
  void check_repetition(const Statement &later, const Statement &earlier)
  {
    if (later.readings.empty())
      return;
    const std::string name = full_name(later.section, later.key);
    if (later.readings == earlier.readings)
      mistakes.push_back(fmt::format("{}: {} is already set at {}. Keep one of the two.",
                                     later.place, name, earlier.place));
    else if (std::ranges::count(later.readings, earlier.readings.back()) > 0 &&
             later.value != earlier.value)
      warnings.push_back(fmt::format("{}: {} has no effect, since {} is included later and sets it "
                                     "again. Move it below the include, or remove it.",
                                     earlier.place, name, later.place));
  }

  const Statement *find(const SectionPath &section, const std::string &key) const
  {
    const auto found = in_force.find(lookup_name(section, key));
    return found == in_force.end() ? nullptr : &found->second;
  }

  DeclaredSection &declare(const SectionPath &path)
  {
    DeclaredSection *section = &declared;
    for (const std::string &name : path) {
      DeclaredSection *child = find_named(section->sections, name);
      section = child != nullptr ? child : &section->sections.emplace_back(DeclaredSection{name});
    }
    return *section;
  }

  /// Once all statements are there. A listing has their numbers in place, and leaves them out.
  void read_constants()
  {
    for (const auto &[path, statement] : in_force) {
      if (!is_of_constants(statement) || path.back().empty())
        continue;
      const std::optional<double> value = parse_number(unquoted(statement.value));
      const auto uses_it = [&name = statement.key](const Statement &other) {
        return Constants::is_used_in(other.value, name);
      };
      if (!Constants::is_name(statement.key) || !value)
        mistakes.push_back(fmt::format("{}: Constants/{} = {} will not do. Give one number, under "
                                       "a name of letters, digits and underscores.",
                                       statement.place, statement.key, statement.value));
      else if (std::ranges::none_of(statements, uses_it))
        mistakes.push_back(
            fmt::format("{0}: nothing uses Constants/{1}. Write ${1} in a value, or remove it.",
                        statement.place, statement.key));
      constants.define(statement.key, value.value_or(1));
    }
  }

  /// One message for each key and subsection that nothing has declared.
  std::vector<std::string> unknown_names() const
  {
    std::vector<std::string> messages;
    std::set<std::string> reported_sections;
    for (const Statement &statement : statements) {
      if (is_of_constants(statement))
        continue;
      const DeclaredSection *section = &declared;
      for (const std::string &name : statement.section) {
        const DeclaredSection *child = find_named(section->sections, name);
        if (child == nullptr && reported_sections.insert(folded(name)).second)
          messages.push_back(fmt::format("{}: there is no subsection \"{}\" here. {}",
                                         statement.place, name,
                                         suggest(name, names_in(section->sections))));
        if ((section = child) == nullptr)
          break;
      }
      // JSON and XML write an empty subsection like a key without a value.
      if (section != nullptr && !statement.key.empty() &&
          find_named(section->keys, statement.key) == nullptr &&
          (!statement.value.empty() || find_named(section->sections, statement.key) == nullptr))
        messages.push_back(
            fmt::format("{}: there is no key \"{}\" {}. {}", statement.place, statement.key,
                        statement.section.empty() ? "outside a subsection" : "in " + section->name,
                        remedy_for_key(*section, statement.key)));
    }
    return messages;
  }

  std::string remedy_for_key(const DeclaredSection &section, const std::string &key) const
  {
    for (const DeclaredSection &other : declared.sections)
      if (find_named(other.keys, key) != nullptr)
        return fmt::format("It belongs in subsection {}.", other.name);
    return suggest(key, names_in(section.keys));
  }
};

Parameters::Parameters() : case_(std::make_shared<Case>()) {}

Parameters::Parameters(const std::filesystem::path &file, const std::vector<std::string> &overrides)
{
  std::vector<Statement> statements;
  if (!file.empty())
    statements = read_parameter_file(file);
  std::ranges::transform(overrides, std::back_inserter(statements), parse_override);
  *this = from_statements(file, std::move(statements));
}

Parameters Parameters::from_statements(const std::filesystem::path &file,
                                       std::vector<Statement> statements)
{
  Parameters root;
  if (!file.empty())
    root.case_->file = file.string();
  drop_defaults(statements);
  for (const Statement &statement : statements)
    root.case_->add(statement);
  root.case_->read_constants();
  return root;
}

Parameters Parameters::subsection(const std::string &name) const
{
  Parameters child = *this;
  child.section_.push_back(name);
  case_->declare(child.section_);
  return child;
}

void Parameters::open(const std::string &name, const std::string &place) const
{
  case_->add({subsection(name).section_, "", "", place, {}});
}

std::vector<std::string> Parameters::subsections_named(const std::string &word) const
{
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const Statement &statement : case_->statements) {
    if (statement.section.size() != section_.size() + 1 ||
        !std::ranges::equal(section_.begin(), section_.end(), statement.section.begin(),
                            statement.section.end() - 1, {}, folded, folded))
      continue;
    const std::string &title = statement.section.back();
    if (folded(title).starts_with(folded(word) + ' ') && seen.insert(folded(title)).second)
      names.push_back(trimmed(title.substr(word.size())));
  }
  return names;
}

Parameters Parameters::unused() const
{
  Parameters view = *this;
  view.unused_ = true;
  return view;
}

void Parameters::change_default(const std::string &key, const std::string &value) const
{
  case_->changed_defaults[lookup_name(section_, key)] = value;
}

std::string Parameters::text(const std::string &key, const std::string &fallback,
                             const std::string &meaning) const
{
  const Statement *statement = case_->find(section_, key);
  const auto changed = case_->changed_defaults.find(lookup_name(section_, key));
  std::string value = statement != nullptr
                          ? case_->constants.substituted(unquoted(statement->value))
                      : changed != case_->changed_defaults.end() ? changed->second
                                                                 : fallback;
  std::list<DeclaredKey> &keys = case_->declare(section_).keys;
  if (DeclaredKey *known = find_named(keys, key); known == nullptr)
    keys.push_back({key, value, meaning, !unused_});
  else if (!known->used && (!unused_ || known->meaning.empty()))
    *known = {key, value, meaning, !unused_};
  return value;
}

std::string Parameters::choice(const std::string &key, const std::string &fallback,
                               const std::vector<std::string> &choices,
                               const std::string &meaning) const
{
  const std::string value =
      text(key, fallback, fmt::format("{} One of: {}.", meaning, joined(choices)));
  const auto found = std::ranges::find(choices, folded(value), folded);
  if (found != choices.end())
    return *found;
  note_mistake(key, fmt::format("\"{}\" is not known. Use one of: {}.", value, joined(choices)));
  return fallback;
}

bool Parameters::flag(const std::string &key, const bool fallback, const std::string &meaning) const
{
  const std::string value = text(key, fallback ? "true" : "false", meaning);
  const std::string word = folded(value);
  if (word == "true" || word == "yes" || word == "on")
    return true;
  if (word != "false" && word != "no" && word != "off")
    note_mistake(key, fmt::format("\"{}\" is not known. Use true or false.", value));
  return false;
}

double Parameters::number(const std::string &key, const double fallback, const Range &range,
                          const std::string &meaning) const
{
  const std::string value = text(key, fmt::format("{}", fallback), meaning);
  if (const std::optional<double> x = parse_number(value); x && contains(range, *x))
    return *x;
  note_mistake(key, fmt::format("\"{}\" will not do. Give one number{}{}.", value, describe(range),
                                value.find(',') == std::string::npos
                                    ? ""
                                    : ", with a decimal point and no comma"));
  return fallback;
}

int Parameters::integer(const std::string &key, const int fallback, const Range &range,
                        const std::string &meaning) const
{
  Range representable = range;
  representable.low = std::max<double>(range.low, std::numeric_limits<int>::min());
  representable.high = std::min<double>(range.high, std::numeric_limits<int>::max());
  const std::string value = text(key, std::to_string(fallback), meaning);
  if (const std::optional<double> x = parse_number(value);
      x && contains(representable, *x) && *x == std::round(*x))
    return static_cast<int>(*x);
  note_mistake(key, fmt::format("\"{}\" will not do. Give a whole number{}.", value,
                                describe(representable)));
  return fallback;
}

std::vector<double> Parameters::coordinates(const std::string &key,
                                            const std::vector<double> &fallback,
                                            const std::string &meaning) const
{
  const std::string value = text(key, fmt::format("{}", fmt::join(fallback, ", ")), meaning);
  const std::vector<std::string> pieces = split(without_typography(value), ',');
  std::vector<double> numbers;
  for (const std::string &piece : pieces)
    if (const std::optional<double> x = parse_number(piece))
      numbers.push_back(*x);
  if (numbers.size() == pieces.size() && !numbers.empty() && numbers.size() <= 3) {
    check_commas_of_list(*this, key, value);
    return numbers;
  }
  note_mistake(key, fmt::format("\"{}\" will not do. Give one to three numbers, with commas "
                                "between them and a decimal point within.",
                                value));
  return fallback;
}

std::filesystem::path Parameters::path(const std::string &key, const std::string &meaning) const
{
  const std::string value = text(key, "", meaning);
  if (value.empty())
    return {};
  std::filesystem::path file = file_named(value, case_->find(section_, key)->folder);
  find_named(case_->declare(section_).keys, key)->value = from_anywhere(file);
  return file;
}

std::vector<std::filesystem::path> Parameters::paths(const std::string &key,
                                                     const std::string &meaning) const
{
  std::vector<std::filesystem::path> files;
  std::vector<std::string> listed;
  for (const std::string &name : split(text(key, "", meaning), ';'))
    if (!name.empty())
      listed.push_back(
          from_anywhere(files.emplace_back(file_named(name, case_->find(section_, key)->folder))));
  find_named(case_->declare(section_).keys, key)->value = joined(listed, "; ");
  return files;
}

bool Parameters::is_set(const std::string &key) const
{
  return case_->find(section_, key) != nullptr;
}

std::string Parameters::place(const std::string &key) const
{
  const Statement *statement = case_->find(section_, is_set(key) ? key : "");
  return fmt::format("{}: {}", statement != nullptr ? statement->place : case_->file,
                     full_name(section_, key));
}

void Parameters::note_mistake(const std::string &key, const std::string &cause_and_remedy) const
{
  const std::string message = fmt::format("{}: {}", place(key), cause_and_remedy);
  if (!unused_ && std::ranges::count(case_->mistakes, message) == 0)
    case_->mistakes.push_back(message);
}

void Parameters::note_warning(const std::string &key, const std::string &cause_and_remedy) const
{
  note_warning(fmt::format("{}: {}", place(key), cause_and_remedy));
}

void Parameters::note_warning(const std::string &whole_message) const
{
  if (!unused_ && std::ranges::count(case_->warnings, whole_message) == 0)
    case_->warnings.push_back(whole_message);
}

std::vector<std::string> Parameters::warnings() const
{
  return case_->warnings;
}

void Parameters::refuse_mistakes() const
{
  constexpr std::size_t max_reported = 20;
  std::vector<std::string> messages = case_->mistakes;
  std::ranges::copy(case_->unknown_names(), std::back_inserter(messages));
  if (const std::size_t n = messages.size(); n > max_reported) {
    messages.resize(max_reported);
    messages.push_back(fmt::format("and {} more mistakes.", n - max_reported));
  }
  if (!messages.empty())
    throw InputError(joined(messages, "\n"));
}

std::vector<std::string> Parameters::ignored_keys() const
{
  const DeclaredSection &declared = case_->declare(section_);
  std::vector<std::string> places;
  for (const DeclaredKey &key : declared.keys)
    if (!key.used && is_set(key.name))
      places.push_back(place(key.name));
  for (const DeclaredSection &child : declared.sections)
    std::ranges::move(subsection(child.name).ignored_keys(), std::back_inserter(places));
  return places;
}

std::string Parameters::listing(const bool with_unused_keys) const
{
  return listing_of(case_->declared, with_unused_keys);
}

const DeclaredSection &Parameters::declared() const
{
  return case_->declare(section_);
}

std::vector<std::pair<std::string, std::string>> Parameters::settings() const
{
  const DeclaredSection &declared = case_->declare(section_);
  std::vector<std::pair<std::string, std::string>> all;
  for (const DeclaredKey &key : declared.keys)
    if (key.used)
      all.emplace_back(full_name(section_, key.name), key.value);
  for (const DeclaredSection &child : declared.sections)
    std::ranges::move(subsection(child.name).settings(), std::back_inserter(all));
  return all;
}
} // namespace wavefan
