#include <wavefan/problem/problem.h>

#include <wavefan/base/text.h>
#include <wavefan/riemann/registry.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
std::unique_ptr<VertexSolver> read_vertex_solver(const Equations &equations,
                                                 const Parameters &scheme, const bool is_used)
{
  const Registry &registry = Registry::instance();
  const std::vector<std::string> names = registry.vertex_solvers_for(typeid(equations));
  for (const std::string &name : names)
    registry.make_vertex_solver(equations, name, scheme.unused());

  const Parameters blocks = (is_used ? scheme : scheme.unused()).subsection("Blocks");
  const std::string name = folded(
      blocks.text("Vertex solver", "music",
                  "The Riemann solver where four zones meet, in 2D and 3D; --list shows which "
                  "serve each system. none is faster in a step, but takes shorter ones."));
  if (!is_used || name == "none")
    return nullptr;
  if (std::ranges::count(names, name) == 0) {
    blocks.note_mistake("Vertex solver",
                        fmt::format("{} has no vertex solver \"{}\". Use one of: none, {}.",
                                    registry.entry_of(equations).title(), name, joined(names)));
    return nullptr;
  }
  scheme.change_default("Sonic widening", "true");
  return registry.make_vertex_solver(equations, name, scheme);
}
} // namespace

Problem::Problem(const Parameters &root, const bool has_vertices)
    : equations(Registry::instance().read_equations(root.subsection("Equations"))),
      initial_state(std::make_shared<StateFunction>(root.subsection("Initial state"), *equations)),
      boundaries(root, *equations, initial_state),
      vertex_solver(read_vertex_solver(*equations, root.subsection("Scheme"), has_vertices)),
      flux(Registry::instance().read_flux(*equations, root.subsection("Scheme"))),
      positive_vertex_solver(Registry::instance().make_vertex_solver(*equations, "hll")),
      positive_flux(Registry::instance().make_positive_flux(*equations))
{}

void Problem::place_on(const Grid &grid, const unsigned n_parts)
{
  boundaries.assign(grid);

  // A much shorter step would leave more round-off than the scheme has, and gain nothing.
  std::array least{std::numeric_limits<double>::infinity()};
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    least[0] = min(least[0], grid.volume(c));
  grid.ranks().min(least);
  const double step = pow(least[0], 1. / grid.dim()) / (4 * n_parts);
  initial_state->fit_to(grid.dim(), step);
  boundaries.fit_to(grid.dim(), step);
}
} // namespace wavefan
