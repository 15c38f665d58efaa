#include <wavefan/problem/sources.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/problem/sizes.h>
#include <wavefan/problem/state_function.h>

#include <regex>
#include <set>

namespace wavefan
{
namespace
{
/// Those that some key names, such as T. A definition of the user's own goes first.
std::vector<const DerivedField *> derived_fields_in(const Parameters &section,
                                                    const Variables &variables)
{
  std::vector<std::string> keys{"Definitions", "gx", "gy", "gz"};
  std::ranges::copy(variables.conserved, std::back_inserter(keys));
  std::string text;
  for (const std::string &key : keys)
    text += ';' + (section.is_set(key) ? section.unused().text(key, "", "") : "");

  std::vector<const DerivedField *> used;
  for (const DerivedField &field : variables.derived) {
    const auto has = [&](const std::string &before, const std::string &after) {
      return std::regex_search(text, std::regex(fmt::format("{}{}{}", before, field.name, after)));
    };
    if (field.n_components == 1 && std::regex_match(field.name, std::regex(R"(\w+)")) &&
        has(R"(\b)", R"(\b)") && !has(R"(;\s*)", R"(\s*=[^=])"))
      used.push_back(&field);
  }
  return used;
}

std::vector<std::string> names_of_inputs(const Variables &variables,
                                         const std::vector<const DerivedField *> &derived)
{
  std::vector<std::string> names = variables.primitive;
  std::ranges::transform(derived, std::back_inserter(names), &DerivedField::name);
  return names;
}
} // namespace

Sources::Sources(const Parameters &section, const Equations &equations)
    : section_(section), equations_(&equations),
      derived_(derived_fields_in(section, equations.variables())),
      expressions_(names_of_inputs(equations.variables(), derived_))
{
  expressions_.read_definitions(section);
  read_gravity();

  // A source of magnetic field would give it a divergence.
  const Variables &variables = equations.variables();
  for (unsigned v = 0; v < variables.conserved.size(); ++v)
    if (!variables.magnetic_field || v < *variables.magnetic_field ||
        v > *variables.magnetic_field + 3)
      read_term(terms_, variables.conserved[v], v,
                "Its gain per volume and time. Sources may use the primitive variables and T too.");
}

void Sources::read_term(std::vector<Term> &terms, const std::string &key, const unsigned variable,
                        const std::string &meaning)
{
  if (const std::string formula = section_.text(key, "0", meaning); formula != "0")
    terms.push_back({key, variable, expressions_.add_key(section_, key, formula)});
}

void Sources::read_gravity()
{
  const Variables &variables = equations_->variables();
  const std::optional<unsigned> mass = find_conserved(variables, "mass");
  mass_ = mass.value_or(0);
  energy_ = find_conserved(variables, "energy");

  for (const char axis : axis_names) {
    const std::optional<unsigned> momentum =
        find_conserved(variables, fmt::format("momentum_{}", axis));
    const std::string key = fmt::format("g{}", axis);
    read_term(gravity_, key, momentum.value_or(0),
              "Of the acceleration of gravity, which also does work on the energy.");
    if (!gravity_.empty() && gravity_.back().key == key &&
        (!mass || !momentum || variables.is_relativistic))
      section_.note_mistake(key, "Newton's gravity does not apply to this system. Give the sources "
                                 "of its conserved variables.");
  }
}

std::vector<unsigned> Sources::feedback_variables() const
{
  if (!expressions_.use_inputs())
    return {};
  std::set<unsigned> variables;
  for (const std::vector<Term> *terms : {&gravity_, &terms_})
    for (const Term &term : *terms)
      variables.insert(term.variable);
  if (energy_ && !gravity_.empty())
    variables.insert(*energy_);
  return {variables.begin(), variables.end()};
}

void Sources::set_inputs(const ConstBatch primitive) const
{
  const unsigned n = equations_->n_variables();
  for (unsigned v = 0; v < n; ++v)
    expressions_.set_input(v, primitive(v, 0));
  for (std::size_t k = 0; k < derived_.size(); ++k)
    expressions_.set_input(n + k, derived_[k]->formula(vector_of(primitive, 0, n)).front());
}

void Sources::evaluate(const ConstBatch states, const ConstBatch events, const Batch rates) const
{
  if (expressions_.use_inputs())
    equations_->to_primitive(states, rates);
  else if (!use_events())
    return add_terms(states, rates);

  for (std::size_t i = 0; i < states.size; ++i) {
    if (expressions_.use_inputs())
      set_inputs(rates.part(i, 1));
    expressions_.evaluate({events(0, i), events(1, i), events(2, i)}, events(3, i));
    add_terms(states.part(i, 1), rates.part(i, 1));
  }
}

void Sources::add_terms(const ConstBatch states, const Batch rates) const
{
  for (unsigned v = 0, n = equations_->n_variables(); v < n; ++v)
    std::fill_n(&rates(v, 0), states.size, 0.);
  for (const Term &term : terms_)
    std::fill_n(&rates(term.variable, 0), states.size, expressions_[term.formula]);
  for (const Term &term : gravity_) {
    const double g = expressions_[term.formula];
    for (std::size_t i = 0; i < states.size; ++i)
      rates(term.variable, i) += states(mass_, i) * g;
    for (std::size_t i = 0; energy_ && i < states.size; ++i)
      rates(*energy_, i) += states(term.variable, i) * g;
  }
}

void Sources::check(const double *state, const Point &x, const double t) const
{
  std::vector<double> W(equations_->n_variables());
  equations_->to_primitive({state, 1}, {W.data(), 1});
  set_inputs({W.data(), 1});
  expressions_.evaluate(x, t);
  for (const std::vector<Term> *terms : {&gravity_, &terms_})
    for (const Term &term : *terms)
      if (const double value = expressions_[term.formula]; !std::isfinite(value))
        throw InputError(section_.place(term.key),
                         fmt::format("this is {} at {} and t = {:.6g}, where {}. Set it to an "
                                     "expression that is finite everywhere.",
                                     value, describe(x, 3), t,
                                     describe_state(equations_->variables(), W)));
}
} // namespace wavefan
