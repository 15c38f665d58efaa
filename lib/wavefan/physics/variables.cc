#include <wavefan/physics/variables.h>

#include <wavefan/base/errors.h>

#include <fmt/format.h>

#include <set>

namespace wavefan
{
void Variables::check(const std::string &system, const std::size_t n_variables) const
{
  const auto refuse = [&](const std::string &cause, const std::string &remedy) {
    throw InputError(
        fmt::format("the system \"{}\" has n_variables = {}, and its variables() {}. {}", system,
                    n_variables, cause, remedy));
  };
  for (const auto &[kind, names] : {std::pair{"primitive", &primitive}, {"conserved", &conserved}})
    if (const std::size_t n = std::set(names->begin(), names->end()).size();
        n != n_variables || n != names->size())
      refuse(fmt::format("has the {} names {}", kind, fmt::join(*names, ", ")),
             "Give each variable a name of its own.");
  for (const auto &[name, first] : vectors)
    if (std::size_t(first) + 3 > n_variables)
      refuse(fmt::format("begins the vector {} at {}", name, first),
             "A vector has three components on any mesh. Count from 0.");
  if (magnetic_field && std::size_t(*magnetic_field) + 4 > n_variables)
    refuse(fmt::format("begins the magnetic field at {}", *magnetic_field),
           "Bx, By, Bz and the cleaning potential psi must follow one another.");
  for (const unsigned v : positive)
    if (v >= n_variables)
      refuse(fmt::format("calls number {} positive", v), "Count from 0.");
}
} // namespace wavefan
