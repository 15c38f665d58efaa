#include <wavefan/problem/expressions.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/text.h>

#include <fmt/format.h>
#include <muParser.h>

#include <deque>
#include <map>
#include <numbers>

namespace wavefan
{
namespace
{
double choose(const double condition, const double a, const double b)
{
  return condition != 0 ? a : b;
}

double raised(const double base, const double exponent)
{
  return std::pow(base, exponent);
}

/// muparser would take "x = 0" for an assignment to x.
bool has_lone_equals(const std::string &formula)
{
  for (std::size_t i = 0; i < formula.size(); ++i)
    if (std::string_view("<>!=").find(formula[i]) != std::string_view::npos &&
        formula[i + 1] == '=')
      ++i;
    else if (formula[i] == '=')
      return true;
  return false;
}

bool is_identifier(const std::string &name)
{
  const auto allowed = [](const unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return std::ranges::all_of(name, allowed) &&
         std::isdigit(static_cast<unsigned char>(name[0])) == 0;
}
} // namespace

struct Expressions::Parsers
{
  struct Formula
  {
    mu::Parser parser;
    double value = 0;
    bool is_constant = false;
  };

  Point x{};
  double t = 0;
  bool use_time = false;
  std::map<std::string, double *> variables{{"x", &x[0]}, {"y", &x[1]}, {"z", &x[2]}, {"t", &t}};
  std::deque<Formula> formulas; // they keep their addresses, which the parsers hold

  std::string explain(const mu::ParserError &error, const mu::Parser &parser) const
  {
    if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN || !is_identifier(error.GetToken()))
      return fmt::format("{}. Check its operators and brackets.",
                         error.GetMsg().substr(0, error.GetMsg().find_last_not_of('.') + 1));
    std::vector<std::string> names{"pi"};
    for (const auto &[name, value] : variables)
      names.push_back(name);
    for (const auto &[name, function] : parser.GetFunDef())
      names.push_back(name);
    return fmt::format("\"{}\" is not defined (names are case-sensitive). {}", error.GetToken(),
                       suggest(error.GetToken(), names));
  }
};

Expressions::Expressions() : parsers_(std::make_unique<Parsers>()) {}
Expressions::Expressions(Expressions &&) noexcept = default;
Expressions &Expressions::operator=(Expressions &&) noexcept = default;
Expressions::~Expressions() = default;

std::size_t Expressions::add(const std::string &formula, const std::string &name)
{
  Parsers::Formula &entry = parsers_->formulas.emplace_back();
  mu::Parser &parser = entry.parser;
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineFun("if", choose);
  parser.DefineFun("pow", raised);
  for (const auto &[known, value] : parsers_->variables)
    parser.DefineVar(known, value);

  if (!name.empty() && (!is_identifier(name) || name.size() > 64 ||
                        parser.GetConst().contains(name) || parser.GetFunDef().contains(name) ||
                        !parsers_->variables.emplace(name, &entry.value).second))
    throw InputError(fmt::format("\"{}\" is taken or is not a name. Choose another, of letters, "
                                 "digits and underscores.",
                                 name));

  const auto refusal = [&](const std::string &cause) {
    return InputError(fmt::format("in \"{:.200}\": {}", formula, cause));
  };
  if (has_lone_equals(formula))
    throw refusal("a single = is not a comparison. Write ==.");
  try {
    // muparser accepts no space between a function and its bracket.
    std::string text;
    for (const char letter : formula) {
      if (letter == '(')
        text = trimmed(text);
      text += letter;
    }
    parser.SetExpr(text);
    entry.value = parser.Eval(); // only now is the syntax checked
    if (parser.GetNumResults() != 1)
      throw refusal("a comma separates arguments. Write numbers with a decimal point.");
    entry.is_constant = parser.GetUsedVar().empty();
    parsers_->use_time = parsers_->use_time || parser.GetUsedVar().contains("t");
  } catch (const mu::ParserError &error) {
    throw refusal(parsers_->explain(error, parser));
  }
  return parsers_->formulas.size() - 1;
}

bool Expressions::depend_on_time() const
{
  return parsers_->use_time;
}

void Expressions::evaluate(const Point &x, const double t) const
{
  parsers_->x = x;
  parsers_->t = t;
  for (Parsers::Formula &formula : parsers_->formulas)
    if (!formula.is_constant)
      formula.value = formula.parser.Eval();
}

double Expressions::operator[](const std::size_t index) const
{
  return parsers_->formulas[index].value;
}
} // namespace wavefan
