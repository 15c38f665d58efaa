#include <wavefan/simulation/stored_state.h>

#include <wavefan/analysis/reference_table.h>
#include <wavefan/base/errors.h>
#include <wavefan/input/text.h>
#include <wavefan/simulation/earlier_run.h>

#include <fmt/format.h>
#include <wavefan/base/point.h>

namespace wavefan
{
namespace
{
bool is_stored(const std::optional<std::size_t> &column)
{
  return column.has_value();
}

class StoredState
{
public:
  StoredState(std::filesystem::path file, std::string place, const Variables &variables,
              Callables::State elsewhere)
      : file_(std::move(file)), place_(std::move(place)), variables_(variables),
        elsewhere_(std::move(elsewhere))
  {}

  void evaluate(const Point &x, const double t, const std::span<double> W)
  {
    if (columns_.empty())
      read();
    const std::vector<double> values = table_ ? values_in_table(x) : run_->primitive_at(x);
    if (values.empty() && !elsewhere_)
      throw InputError(
          place_,
          fmt::format(
              "{} lies outside {}. Give one that covers the mesh, or expressions for the rest.",
              describe(x, 3), file_.string()));

    std::ranges::fill(W, 0.);
    if (elsewhere_ && (values.empty() || !std::ranges::all_of(columns_, is_stored)))
      elsewhere_(x, t, W);
    for (std::size_t v = 0; v < W.size() && !values.empty(); ++v)
      if (const std::optional<std::size_t> column = columns_[v])
        W[v] = values[*column];
  }

private:
  void read()
  {
    std::error_code ignored;
    if (!std::filesystem::exists(file_, ignored))
      throw InputError(place_, fmt::format("there is no {}. Give its path relative to the "
                                           "parameter file, or to the working folder with --set.",
                                           file_.string()));

    std::vector<std::string> names;
    if (std::filesystem::is_directory(file_, ignored)) {
      run_ = std::make_unique<EarlierRun>(file_, place_);
      names = run_->variables().primitive;
    } else {
      table_.emplace(file_, variables_.primitive);
      std::ranges::copy_if(
          variables_.primitive, std::back_inserter(names),
          [&](const std::string &name) { return table_->column(name).has_value(); });
      std::ranges::transform(names, std::back_inserter(in_table_),
                             [&](const std::string &name) { return table_->column(name).value(); });
    }

    std::vector<std::optional<std::size_t>> columns;
    for (unsigned v = 0; v < variables_.n_given(); ++v) {
      const auto found = std::ranges::find(names, variables_.primitive[v]);
      columns.push_back(found != names.end() ? std::optional<std::size_t>(found - names.begin())
                                             : std::nullopt);
      if (!columns[v] && !elsewhere_ && std::ranges::count(variables_.positive, v) > 0)
        throw InputError(place_, fmt::format("{} has no {}. Give it one, or an expression for it.",
                                             file_.string(), variables_.primitive[v]));
    }
    if (std::ranges::none_of(columns, is_stored))
      throw InputError(place_,
                       fmt::format("{} has none of the variables {}. Give one of this system.",
                                   file_.string(), joined(variables_.primitive)));
    columns_ = columns;
  }

  std::vector<double> values_in_table(const Point &x) const
  {
    std::vector<double> values;
    for (std::size_t k = 0; k < in_table_.size() && table_->covers(x); ++k)
      values.push_back(table_->value(in_table_[k], x));
    return values;
  }

  std::filesystem::path file_;
  std::string place_;
  const Variables &variables_;
  Callables::State elsewhere_;

  std::optional<ReferenceTable> table_;
  std::vector<std::size_t> in_table_; ///< the columns that are variables
  std::unique_ptr<EarlierRun> run_;
  std::vector<std::optional<std::size_t>> columns_; ///< of each variable, among the stored values
};
} // namespace

Callables with_stored_state(const Parameters &root, Callables given)
{
  const Parameters section = root.subsection("Initial state");
  const std::filesystem::path file = section.path(
      "File",
      "The output folder of an earlier run, on any mesh, or a table. The run starts from it. The "
      "expressions then give what it lacks, and the boundaries that refer to this state.");
  if (!file.empty())
    given.stored_state = [file, place = section.place("File")](const Variables &variables,
                                                               const Callables::State &elsewhere) {
      return Callables::State(
          std::bind_front(&StoredState::evaluate,
                          std::make_shared<StoredState>(file, place, variables, elsewhere)));
    };
  return given;
}
} // namespace wavefan
