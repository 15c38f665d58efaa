#include <wavefan/scheme/riemann_solvers.h>

#include <wavefan/input/text.h>
#include <wavefan/riemann/registry.h>

#include <fmt/format.h>
#include <wavefan/scheme/steady_flux.h>

namespace wavefan
{
namespace
{
std::string read_vertex_solver_name(const Parameters &scheme)
{
  return folded(scheme.subsection("Blocks").text(
      "Vertex solver", "auto",
      "The Riemann solver where four zones meet, in 2D and 3D; --list shows which serve each "
      "system. auto is none, unless blocks are given a CFL that needs one; then it is music."));
}

std::unique_ptr<VertexSolver> read_vertex_solver(const Equations &equations,
                                                 const Parameters &scheme, const Vertices vertices)
{
  const bool is_used = vertices != Vertices::none;
  const Registry &registry = Registry::instance();
  const std::vector<std::string> names =
      registry.vertex_solvers_for(registry.entry_of(equations).equations_type);
  for (const std::string &name : names)
    registry.make_vertex_solver(equations, name, scheme.unused());

  const Parameters blocks = (is_used ? scheme : scheme.unused()).subsection("Blocks");
  std::string name = read_vertex_solver_name(is_used ? scheme : scheme.unused());
  if (name == "auto")
    name = vertices == Vertices::by_default && !names.empty() ? "music" : "none";
  if (!is_used || name == "none")
    return nullptr;
  if (std::ranges::count(names, name) == 0) {
    blocks.note_mistake("Vertex solver",
                        fmt::format("{} has no vertex solver \"{}\". Use one of: auto, none{}{}.",
                                    registry.entry_of(equations).title(), name,
                                    names.empty() ? "" : ", ", joined(names)));
    return nullptr;
  }
  scheme.change_default("Sonic widening", "true");
  return registry.make_vertex_solver(equations, name, scheme);
}
} // namespace

RiemannSolvers::RiemannSolvers(const Parameters &scheme, const Equations &equations,
                               const Vertices vertices)
    : vertex_solver(read_vertex_solver(equations, scheme, vertices)),
      is_vertex_solver_named(read_vertex_solver_name(scheme.unused()) != "auto"),
      flux(Registry::instance().read_flux(equations, scheme)),
      positive_vertex_solver(equations.variables().is_nonconservative
                                 ? nullptr
                                 : Registry::instance().make_vertex_solver(equations, "hll")),
      positive_flux(Registry::instance().make_positive_flux(equations)),
      blends_at_shocks((equations.is_fluid() || equations.variables().sound_speed) &&
                       Registry::read_flux_name(scheme) == "auto"),
      corrects_low_mach(
          scheme.flag(
              "Low Mach correction", true,
              "Whether the implicit steady solver takes the dissipation out "
              "of a gas's fluxes that would spoil slow flow. The default is false with N > 0.") &&
          SteadyFlux::can_correct_low_mach(equations))
{}
} // namespace wavefan
