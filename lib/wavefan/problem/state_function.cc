#include <wavefan/problem/state_function.h>

#include <wavefan/base/errors.h>
#include <wavefan/input/text.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
/// ", or give T in its place", if some key can stand for this one.
std::string offer_of_substitute(const Variables &variables, const std::string &key)
{
  for (const Substitute &substitute : variables.substitutes)
    if (!substitute.key.empty() && variables.primitive[substitute.variable] == key)
      return fmt::format(", or give {} in its place", substitute.key);
  return "";
}

/// A real gas cannot have every density at a low pressure. This lowers one that was not given.
void thin_out(const Equations &equations, std::vector<double> &W)
{
  const unsigned rho = equations.variables().density;
  std::vector<double> trial = W;
  for (double is_physical = 0; trial[rho] > 1e-6 * W[rho]; trial[rho] /= 2) {
    equations.primitive_admissible(as_batch(trial), {&is_physical, 1});
    if (is_physical > 0) {
      W = trial;
      return;
    }
  }
}
} // namespace

StateFunction::StateFunction(const Parameters &section, const Equations &equations, Base base,
                             Callables::State given)
    : section_(section), equations_(&equations), given_(std::move(given)),
      equilibrium_(base.state ? base.state->equilibrium_ : nullptr),
      keys_(equations.without_equilibrium().variables().primitive)
{
  if (given_) {
    const StateFunction unused(section.unused(), equations);
    for (const Substitute &substitute : equations.variables().substitutes)
      if (substitute.key.empty()) {
        keys_[substitute.variable].clear();
        substitutes_.push_back(&substitute);
      }
    return;
  }

  const auto left_out = [&](const unsigned v) {
    return base.state && (base.gives_all || v == equations.variables().bed) ? "" : "0";
  };
  expressions_.read_definitions(section);
  for (const Substitute &substitute : equations.variables().substitutes) {
    std::string &key = keys_[substitute.variable];
    if (!substitute.key.empty()) {
      const std::string meaning = fmt::format("May be given in place of {}.", key);
      if (section.unused().text(substitute.key, "", meaning).empty())
        continue;
      if (const std::string none = left_out(substitute.variable);
          section.unused().text(key, none, "") != none)
        section.note_mistake(substitute.key,
                             fmt::format("{} is set too. Keep one of the two.", key));
    }
    key = substitute.key;
    substitutes_.push_back(&substitute);
  }
  for (unsigned v = 0; v < keys_.size(); ++v) {
    const std::string formula =
        keys_[v].empty() ? "0"
                         : section.text(keys_[v], left_out(v), "An expression for this variable.");
    if (*left_out(v) == '\0' && formula.empty()) {
      base_ = base.state;
      from_base_.push_back(v);
      keys_[v].clear();
    }
    formula_of_variable_.push_back(
        expressions_.add_key(section, keys_[v], keys_[v].empty() ? "0" : formula));
  }

  if (equations.variables().magnetic_field) {
    bool is_given = false;
    for (const char *key : {"Ax", "Ay", "Az"}) {
      const std::string formula =
          section.text(key, "0", "Of a vector potential, whose curl is added to the field.");
      formula_of_potential_.push_back(expressions_.add_key(section, key, formula));
      is_given = is_given || formula != "0";
    }
    if (!is_given)
      formula_of_potential_.clear();
  }
}

void StateFunction::fit_to(const Differences &differences)
{
  differences_ = differences;
  if (equilibrium_)
    equilibrium_->fit_to(differences);
}

void StateFunction::read_values(const Point &x, const double t, const std::span<double> W) const
{
  if (given_)
    return given_(x, t, W);
  expressions_.evaluate(x, t);
  for (std::size_t v = 0; v < W.size(); ++v)
    W[v] = expressions_[formula_of_variable_[v]];
}

Point StateFunction::potential() const
{
  return Point::generate([&](const std::size_t k) {
    return has_potential() ? expressions_[formula_of_potential_[k]] : 0.;
  });
}

Point StateFunction::curl_of_potential(const Point &x, const double t) const
{
  const auto [dim, step, is_revolved] = differences_;
  Point curl = Point::zero();
  for (unsigned d = 0; d < dim; ++d) {
    const auto change = [&](const double reach) {
      expressions_.evaluate(x + reach * unit_vector(d), t);
      const Point ahead = potential();
      expressions_.evaluate(x - reach * unit_vector(d), t);
      return ahead - potential();
    };
    const auto slope = [&](const double h) {
      return (45. * change(h) - 9. * change(2 * h) + change(3 * h)) / (60 * h);
    };
    // Beyond the boundary the potential may have no value.
    const Point wide = slope(step);
    const Point derivative = is_finite(wide) ? wide : slope(step / 64);
    curl += cross(unit_vector(d), derivative);

    // B_x has A_theta / r too. On the axis that is the slope.
    if (is_revolved && d == 1) {
      expressions_.evaluate(x, t);
      curl[0] += abs(x[1]) > 1e-6 * step ? potential()[2] / x[1] : derivative[2];
    }
  }
  return curl;
}

void StateFunction::field_and_potential(const ConstBatch xt, const Batch values) const
{
  const Variables &variables = equations_->variables();
  const unsigned field = variables.magnetic_field.value();
  const double unit = variables.units.empty() ? 1 : variables.units[field];
  std::vector<double> W(keys_.size());
  for (std::size_t i = 0; i < xt.size; ++i) {
    read_values(point_at(xt, i), xt(3, i), W);
    const Point A = potential();
    for (unsigned k = 0; k < 3; ++k) {
      values(k, i) = W[field + k] / unit;
      values(3 + k, i) = A[k] / unit;
    }
  }
}

void StateFunction::primitive(const ConstBatch xt, const Batch values) const
{
  if (base_)
    base_->primitive(xt, values);
  std::vector<double> W(keys_.size());
  for (std::size_t i = 0; i < xt.size; ++i) {
    const Point x = point_at(xt, i);
    read_values(x, xt(3, i), W);
    for (const unsigned v : from_base_)
      W[v] = values(v, i);
    if (has_potential()) {
      const Point B = curl_of_potential(x, xt(3, i));
      for (unsigned k = 0; k < 3; ++k)
        W[equations_->variables().magnetic_field.value() + k] += B[k];
    }
    for (const Substitute *substitute : substitutes_)
      W[substitute->variable] = substitute->formula(W);
    if (std::ranges::count(from_base_, equations_->variables().density) > 0)
      thin_out(equations_->without_equilibrium(), W);
    copy(as_batch(W), values.part(i, 1).slice(0, W.size()));
  }

  if (equilibrium_) {
    const Buffer at_start(4, xt.size);
    copy(xt, at_start.slice(0, 3));
    equilibrium_->primitive(at_start, values.from_component(W.size()));
  }
}

void StateFunction::conserved(const ConstBatch xt, const Batch states) const
{
  const Buffer W(equations_->primitive(), xt.size);
  primitive(xt, W);
  equations_->to_conserved(W, states);
}

Buffer StateFunction::primitive_at(const Point &x, const double t) const
{
  Buffer W(equations_->primitive());
  primitive(as_batch(join(x, t).entries), W);
  return W;
}

void StateFunction::checked_conserved(const ConstBatch xt, const Batch states) const
{
  const Variables &variables = equations_->variables();
  const std::size_t n = variables.n_given();
  const Buffer W(equations_->primitive(), xt.size), verdicts(1, xt.size);
  primitive(xt, W);
  equations_->to_conserved(W, states);
  equations_->admissible(states, verdicts);

  for (std::size_t i = 0; i < xt.size; ++i) {
    if (verdicts(0, i) != 0)
      continue;
    const std::string where = fmt::format("x = {:.6g}, y = {:.6g}, z = {:.6g}, t = {:.6g}",
                                          xt(0, i), xt(1, i), xt(2, i), xt(3, i));
    std::vector<double> written(n);
    read_values(point_at(xt, i), xt(3, i), written);
    for (unsigned v = 0; v < n; ++v) {
      const double value = written[v];
      const bool must_be_positive = std::ranges::count(variables.positive, v) > 0;
      if (!given_ && !keys_[v].empty() &&
          (!std::isfinite(value) || (must_be_positive && value <= 0)))
        throw InputError(section_.place(keys_[v]),
                         fmt::format("this is {:.6g} at {}. Set it to an expression that is {} "
                                     "everywhere{}.",
                                     value, where, must_be_positive ? "positive" : "finite",
                                     offer_of_substitute(variables, keys_[v])));
    }
    throw InputError(section_.place(""),
                     fmt::format("the state {} at {} is not physical, or is lost to round-off. "
                                 "Give one {}.",
                                 describe_state(variables, vector_of(W, i)), where,
                                 variables.admissible));
  }
}

std::string describe_state(const Variables &variables, const std::span<const double> primitive)
{
  std::vector<std::string> entries;
  for (std::size_t v = 0; v < variables.n_given(); ++v)
    entries.push_back(fmt::format("{} = {:.6g}", variables.primitive[v], primitive[v]));
  return joined(entries);
}
} // namespace wavefan
