#include <wavefan/analysis/comparison.h>

#include <wavefan/analysis/reference_table.h>
#include <wavefan/analysis/single_jump.h>
#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/input/text.h>
#include <wavefan/riemann/registry.h>

#include <numeric>

namespace wavefan
{
namespace
{
const char *const key = "Compare with";

bool names_a_table(const std::string &choice)
{
  return std::ranges::any_of(std::array{".csv", ".tsv", ".txt", ".dat"},
                             [&](const char *ending) { return choice.ends_with(ending); });
}

std::vector<unsigned> first_variables(const unsigned n)
{
  std::vector<unsigned> variables(n);
  std::iota(variables.begin(), variables.end(), 0);
  return variables;
}
} // namespace

Comparison::Comparison(const Parameters &output, const Equations &equations)
    : place_(output.place(key)),
      choice_(folded(output.text(
          key, "none",
          "What the errors in summary.json are measured against. One of: none; initial state, "
          "which means its expressions at the final t; exact riemann, for an initial state that "
          "is one jump along x; or FILE.csv, with columns x, y, z or r and some variables.")))
{
  const Registry::System &system = Registry::instance().entry_of(equations);
  if (names_a_table(choice_))
    file_ = output.path(key, "");
  else if (choice_ == "exact riemann" && !system.solve_exactly)
    output.note_mistake(
        key, fmt::format("{} has no exact Riemann solution. Name a FILE.csv.", system.title()));
  else if (choice_ != "none" && choice_ != "initial state" && choice_ != "exact riemann")
    output.note_mistake(key, fmt::format("\"{}\" is not known. Use one of: none, initial state, "
                                         "exact riemann, FILE.csv.",
                                         choice_));
}

ExactSolution Comparison::prepare(const Problem &problem, const Grid &grid) const
{
  if (!file_.empty())
    return from_table(problem.equations->variables(), grid);
  if (choice_ == "exact riemann")
    return from_riemann_problem(problem, grid);
  if (choice_ == "initial state")
    return {first_variables(problem.equations->variables().n_given()),
            [state = problem.initial_state](const ConstBatch xt, const Batch primitive) {
              state->primitive(xt, primitive);
            }};
  return {};
}

ExactSolution Comparison::from_riemann_problem(const Problem &problem, const Grid &grid) const
try {
  const Equations &equations = *problem.equations;
  const unsigned n = equations.variables().n_bare();
  std::vector<double> units = equations.variables().units;
  units.resize(n, 1);

  SingleJump jump = find_single_jump(*problem.initial_state, grid);
  for (std::size_t v = 0; v < n; ++v) {
    jump.left[v] /= units[v];
    jump.right[v] /= units[v];
  }
  const Registry::ExactSolution solution =
      Registry::instance().entry_of(equations).solve_exactly(equations, jump.left, jump.right);

  return {first_variables(n), [=](const ConstBatch xt, const Batch primitive) {
            std::vector<double> W(n);
            for (std::size_t i = 0; i < xt.size; ++i) {
              solution((xt(0, i) - jump.x) / max(xt(3, i), 1e-100), W);
              for (std::size_t v = 0; v < n; ++v)
                primitive(v, i) = units[v] * W[v];
            }
          }};
} catch (const InputError &error) {
  throw InputError(place_, std::string(error.what()) + " Compare with something else.");
}

ExactSolution Comparison::from_table(const Variables &variables, const Grid &grid) const
{
  std::shared_ptr<const ReferenceTable> table;
  grid.ranks().together([&] {
    if (std::error_code ignored; !std::filesystem::exists(file_, ignored))
      throw InputError(place_, fmt::format("there is no file {}. Give its path relative to the "
                                           "parameter file, or to the working folder with --set.",
                                           file_.string()));
    table = std::make_shared<ReferenceTable>(file_, variables.primitive);
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      if (!table->covers(grid.centroid(c)))
        throw InputError(place_,
                         fmt::format("the cell at {} lies outside the table in {}. Give "
                                     "one that covers the mesh.",
                                     describe(grid.centroid(c), grid.dim()), file_.string()));
  });

  std::vector<unsigned> known;
  std::vector<std::size_t> columns;
  for (unsigned v = 0; v < variables.primitive.size(); ++v)
    if (const std::optional<std::size_t> column = table->column(variables.primitive[v])) {
      known.push_back(v);
      columns.push_back(*column);
    }
  if (known.empty())
    throw InputError(file_, fmt::format("no column is a variable. Name some of them: {}.",
                                        joined(variables.primitive)));

  return {known, [=](const ConstBatch xt, const Batch primitive) {
            for (std::size_t i = 0; i < xt.size; ++i)
              for (std::size_t k = 0; k < known.size(); ++k)
                primitive(known[k], i) = table->value(columns[k], {xt(0, i), xt(1, i), xt(2, i)});
          }};
}
} // namespace wavefan
