#include <wavefan/riemann/registry.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/text.h>
#include <wavefan/riemann/built_in.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace wavefan
{
Registry &Registry::instance()
{
  static Registry registry = [] {
    Registry built_in;
    register_built_in_systems(built_in);
    return built_in;
  }();
  return registry;
}

std::vector<std::string> Registry::fluxes_for(const std::type_index equations_type) const
{
  std::vector<std::string> names;
  for (const Flux &flux : fluxes_)
    if (flux.equations_type == equations_type)
      names.push_back(flux.name);
  return names;
}

std::unique_ptr<Equations> Registry::read_equations(const Parameters &equations) const
{
  std::vector<std::string> names;
  std::ranges::transform(systems_, std::back_inserter(names), &System::name);
  const std::string name = equations.choice("System", "euler", names, "The conservation law.");

  std::unique_ptr<Equations> chosen =
      std::ranges::find(systems_, name, &System::name)->make(equations);
  for (const System &other : systems_)
    other.make(equations.unused());
  return chosen;
}

std::unique_ptr<NumericalFlux> Registry::read_flux(const Equations &equations,
                                                   const Parameters &scheme) const
{
  const System &system =
      *std::ranges::find(systems_, std::type_index(typeid(equations)), &System::equations_type);
  const std::vector<std::string> names = fluxes_for(system.equations_type);

  std::string name = folded(scheme.text(
      "Flux", "auto",
      "The Riemann solver at faces; --list shows which serve each system. auto picks a sharp and "
      "robust one."));
  if (name != "auto" && std::ranges::count(names, name) == 0) {
    scheme.note_mistake("Flux", fmt::format("{} has no solver \"{}\". Use one of: auto, {}.",
                                            system.name, name, joined(names)));
    name = "auto";
  }
  return make_flux(equations, name == "auto" ? system.preferred_flux : name, scheme);
}

std::unique_ptr<NumericalFlux> Registry::make_flux(const Equations &equations,
                                                   const std::string &name,
                                                   const Parameters &options) const
{
  for (const Flux &flux : fluxes_)
    if (flux.equations_type == typeid(equations) && flux.name == name)
      return flux.make(equations, options);
  throw InputError(fmt::format("This system has no solver \"{}\". Use one of: {}.", name,
                               joined(fluxes_for(typeid(equations)))));
}

std::unique_ptr<NumericalFlux> Registry::make_positive_flux(const Equations &equations) const
{
  return make_flux(equations, "hll");
}

std::string Registry::table() const
{
  std::string text = "Systems (Equations/System)\n";
  for (const System &system : systems_)
    text += fmt::format("  {:<12}{}\n  {:<12}solvers: {}; auto is {}\n", system.name,
                        system.description, "", joined(fluxes_for(system.equations_type)),
                        system.preferred_flux);

  text += "\nSolvers (Scheme/Flux)\n";
  std::set<std::string> listed;
  for (const Flux &flux : fluxes_)
    if (listed.insert(flux.name).second)
      text += fmt::format("  {:<12}{}\n", flux.name, flux.description);
  return text;
}
} // namespace wavefan
