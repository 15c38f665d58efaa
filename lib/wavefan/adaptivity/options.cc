#include <wavefan/adaptivity/options.h>

#include <wavefan/base/errors.h>
#include <wavefan/input/text.h>

#include <fmt/format.h>

namespace wavefan::adaptivity
{
namespace
{
/// The variables that a name stands for: one, or the components of a vector.
std::vector<unsigned> variables_called(const std::string &name, const Variables &variables)
{
  for (unsigned v = 0; v < variables.primitive.size(); ++v)
    if (folded(variables.primitive[v]) == folded(name))
      return {v};
  for (const auto &[vector, first] : variables.vectors)
    if (folded(vector) == folded(name))
      return {first, first + 1, first + 2};
  return {};
}

std::vector<unsigned> read_variables(const Parameters &adaptivity, const Variables &variables)
{
  const std::string text = adaptivity.text(
      "Variables", "auto",
      "The primitive variables whose jumps and kinks are refined, as in \"rho, p\". auto is all "
      "but psi; none leaves only Keep fine.");
  std::vector<unsigned> chosen;
  if (folded(text) == "auto") {
    for (unsigned v = 0; v < variables.n_given(); ++v)
      if (!variables.magnetic_field || v != *variables.magnetic_field + 3)
        chosen.push_back(v);
    return chosen;
  }
  for (const std::string &name : split(folded(text) == "none" ? "" : text, ','))
    if (const std::vector<unsigned> found = variables_called(name, variables); !found.empty())
      chosen.insert(chosen.end(), found.begin(), found.end());
    else
      adaptivity.note_mistake("Variables",
                              fmt::format("\"{}\" is not a variable of this system. {}", name,
                                          suggest(name, variables.primitive)));
  return chosen;
}

std::optional<Region> read_region(const Parameters &adaptivity)
try {
  const std::string formula =
      adaptivity.text("Keep fine", "",
                      "An expression in x, y, z and t. Where it is above 0, or true, cells have "
                      "the finest level.");
  if (formula.empty())
    return std::nullopt;
  Expressions region;
  if (region.is_random(region.add(formula)))
    throw InputError("random() would give another region on each mesh. Remove it.");
  return Region(std::move(region));
} catch (const InputError &error) {
  adaptivity.note_mistake("Keep fine", error.what());
  return std::nullopt;
}
} // namespace

Options::Options(const Parameters &adaptivity, const Variables &variables,
                 const unsigned n_refinements, const int usual_interval)
    : section(adaptivity),
      levels(adaptivity.integer("Levels", 0, {0, double(max_depth - n_refinements)},
                                "Above the starting mesh, each halving the cell size; 0 is off. "
                                "With no other key set, it follows shocks, contacts and current "
                                "sheets.")),
      variables(read_variables(adaptivity, variables)),
      threshold(adaptivity.number("Threshold", 0.01, Range::above(0),
                                  "A cell is refined where a variable departs from a linear "
                                  "function by this share of its size. Lower refines more.")),
      interval(adaptivity.integer("Interval", usual_interval, Range::at_least(1),
                                  "The most steps between changes of the mesh. Fine cells reach as "
                                  "far as a signal gets in them. With blocks the default is 8.")),
      keep_fine(read_region(adaptivity)),
      max_cells(adaptivity.number("Max cells", 0, Range::at_least(0),
                                  "Weak features, and then the finest levels, are given up to stay "
                                  "below this. Zones count as cells; 0 is no limit."))
{
  if (max_cells == 0)
    max_cells = std::numeric_limits<double>::infinity();
  if (keep_fine && levels == 0)
    adaptivity.note_warning("Keep fine", "this has no effect with Levels = 0. Raise that.");
}
} // namespace wavefan::adaptivity
