#include <wavefan/output/tables.h>

#include <wavefan/input/text.h>
#include <wavefan/output/csv.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace wavefan
{
namespace
{
using Norm = double ErrorNorms::*;
const Named<Norm> norms{
    {"L1", &ErrorNorms::L1}, {"L2", &ErrorNorms::L2}, {"Linf", &ErrorNorms::Linf}};

bool has_finished(const Summary &run)
{
  return run.status == Summary::Status::finished;
}

bool is_unsettled(const Summary &run)
{
  return run.steady && !run.steady->converged && !run.forces_have_settled;
}

std::vector<std::string> compared_variables(const SweepResults &runs)
{
  std::vector<std::string> names;
  for (const auto &[value, run] : runs)
    for (const auto &[name, error] : run.errors)
      if (std::ranges::count(names, name) == 0)
        names.push_back(name);
  return names;
}

/// Not a number where there is none, here and below.
double error_of(const Summary &run, const std::string &variable, const Norm norm)
{
  for (const auto &[name, error] : run.errors)
    if (name == variable && has_finished(run))
      return error.*norm;
  return NAN;
}

/// Against the run before, with a cell size that goes as cells^(-1 / dimension).
double order_of(const SweepResults &runs, const std::size_t i, const std::string &variable,
                const Norm norm)
{
  const Summary &before = runs[i > 0 ? i - 1 : 0].second;
  const Summary &run = runs[i].second;
  if (run.cells == before.cells || run.dimension != before.dimension)
    return NAN;
  return run.dimension *
         std::log(error_of(before, variable, norm) / error_of(run, variable, norm)) /
         std::log(double(run.cells) / double(before.cells));
}

/// The coefficients and the mass flows of a run, under their headings.
Named<double> loads_of(const Summary &run)
{
  Named<double> loads;
  for (const auto &[name, of_wall] : run.coefficients)
    loads.insert(loads.end(), {{name + "_lift", of_wall.lift},
                               {name + "_drag", of_wall.drag},
                               {name + "_moment", of_wall.moment}});
  for (const auto &[name, rate] : run.mass_flows)
    loads.emplace_back(name + "_mass_flow", rate);
  return loads;
}

std::vector<std::string> headings_of_loads(const SweepResults &runs)
{
  std::vector<std::string> headings;
  for (const auto &[value, run] : runs)
    for (const auto &[heading, load] : loads_of(run))
      if (std::ranges::count(headings, heading) == 0)
        headings.push_back(heading);
  return headings;
}

double load_of(const Summary &run, const std::string &wanted)
{
  for (const auto &[heading, load] : loads_of(run))
    if (heading == wanted && has_finished(run))
      return load;
  return NAN;
}

std::string if_finite(const char *format, const double x)
{
  return std::isfinite(x) ? fmt::format(fmt::runtime(format), x) : "";
}
} // namespace

std::string sweep_as_text(const std::string &key, const SweepResults &runs)
{
  const std::vector<std::string> variables = compared_variables(runs);
  std::vector<std::vector<std::string>> columns;
  const auto add = [&](const std::string &heading, const auto &entry) {
    std::vector<std::string> column{heading};
    for (std::size_t i = 0; i < runs.size(); ++i)
      column.push_back(entry(i));
    if (!std::all_of(column.begin() + 1, column.end(), std::ranges::empty))
      columns.push_back(column);
  };

  using Row = const std::size_t;
  add(key, [&](Row i) { return runs[i].first; });
  add("cells", [&](Row i) { return std::to_string(runs[i].second.cells); });
  add("steps", [&](Row i) { return std::to_string(runs[i].second.steps); });
  for (const auto &entry : variables.empty() ? Named<Norm>() : norms) {
    const std::string &variable = variables.front();
    add(entry.first + ' ' + variable, [&](Row i) {
      return if_finite("{:.3e}", error_of(runs[i].second, variable, entry.second));
    });
    add("order",
        [&](Row i) { return if_finite("{:.2f}", order_of(runs, i, variable, entry.second)); });
  }
  for (const std::string &heading : headings_of_loads(runs))
    add(heading, [&](Row i) { return if_finite("{:.6g}", load_of(runs[i].second, heading)); });
  add("seconds", [&](Row i) { return if_finite("{:.3f}", runs[i].second.seconds.stepping); });
  add("status", [&](Row i) {
    return !has_finished(runs[i].second)  ? "failed"
           : is_unsettled(runs[i].second) ? "not converged"
                                          : "";
  });

  std::vector<std::string> lines(1 + runs.size());
  for (const std::vector<std::string> &column : columns) {
    const std::size_t width = std::ranges::max(column, {}, &std::string::size).size();
    for (std::size_t i = 0; i < lines.size(); ++i)
      lines[i] += fmt::format("  {:>{}}", column[i], width);
  }
  return joined(lines, "\n") + '\n';
}

std::string sweep_as_csv(const SweepResults &runs)
{
  const std::vector<std::string> variables = compared_variables(runs);
  std::string text = "value,status,cells,steps,seconds";
  for (const std::string &variable : variables)
    for (const auto &[name, norm] : norms)
      text += fmt::format(",{0}_{1},{0}_{1}_order", variable, name);
  const std::vector<std::string> loads = headings_of_loads(runs);
  if (!loads.empty())
    text += ',' + trimmed(header_line(loads));
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto &[value, run] = runs[i];
    text += fmt::format("\n{},{},{},{},{}", text_field(value),
                        has_finished(run) ? "finished" : "failed", run.cells, run.steps,
                        run.seconds.stepping);
    for (const std::string &variable : variables)
      for (const auto &[name, norm] : norms)
        text += fmt::format(",{},{}", if_finite("{}", error_of(run, variable, norm)),
                            if_finite("{}", order_of(runs, i, variable, norm)));
    for (const std::string &heading : loads)
      text += ',' + if_finite("{}", load_of(run, heading));
  }
  return text + '\n';
}
} // namespace wavefan
