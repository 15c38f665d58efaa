#include <wavefan/problem/problem.h>

#include <wavefan/base/text.h>
#include <wavefan/problem/cleaned_flux.h>
#include <wavefan/riemann/registry.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
std::string read_vertex_solver_name(const Parameters &scheme)
{
  return folded(scheme.subsection("Blocks").text(
      "Vertex solver", "auto",
      "The Riemann solver where four zones meet, in 2D and 3D; --list shows which serve each "
      "system. auto is none, unless blocks are given a CFL or a time stepping that needs one; then "
      "it is music."));
}

std::unique_ptr<VertexSolver> read_vertex_solver(const Equations &equations,
                                                 const Parameters &scheme, const Vertices vertices)
{
  const bool is_used = vertices != Vertices::none;
  const Registry &registry = Registry::instance();
  const std::vector<std::string> names = registry.vertex_solvers_for(typeid(equations));
  for (const std::string &name : names)
    registry.make_vertex_solver(equations, name, scheme.unused());

  const Parameters blocks = (is_used ? scheme : scheme.unused()).subsection("Blocks");
  std::string name = read_vertex_solver_name(is_used ? scheme : scheme.unused());
  const bool has_field = equations.variables().magnetic_field.has_value();
  const bool knows_field = !has_field || equations.is_magnetised_fluid();
  const bool is_wanted =
      vertices >= (has_field ? Vertices::by_default : Vertices::for_longer_steps);
  if (name == "auto")
    name = is_wanted && knows_field ? "music" : "none";
  if (!is_used || name == "none")
    return nullptr;
  if (std::ranges::count(names, name) == 0) {
    blocks.note_mistake("Vertex solver",
                        fmt::format("{} has no vertex solver \"{}\". Use one of: auto, none, {}.",
                                    registry.entry_of(equations).title(), name, joined(names)));
    return nullptr;
  }
  if (!knows_field)
    blocks.note_mistake(
        "Vertex solver",
        fmt::format("vertex solvers do not know the electric field of {}. Use none.",
                    registry.entry_of(equations).title()));
  scheme.change_default("Sonic widening", "true");
  return registry.make_vertex_solver(equations, name, scheme);
}

void check_sources(const Problem &problem, const Grid &grid)
{
  std::vector<double> state(problem.equations->n_variables());
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    // Off the middle, where a point mass may sit.
    const Point x = grid[c].geometry.position(0.9 * grid[c].geometry.reference().centre());
    const std::array event{x[0], x[1], x[2], 0.};
    problem.initial_state->checked_conserved({event.data(), 1}, {state.data(), 1});
    problem.sources.check(state.data(), x, 0);
  }
}
} // namespace

Problem::Problem(const Parameters &root, const Vertices vertices)
    : equations(Registry::instance().read_equations(root.subsection("Equations"))),
      initial_state(std::make_shared<StateFunction>(root.subsection("Initial state"), *equations)),
      boundaries(root, *equations, initial_state), sources(root.subsection("Sources"), *equations),
      vertex_solver(read_vertex_solver(*equations, root.subsection("Scheme"), vertices)),
      is_vertex_solver_named(read_vertex_solver_name(root.subsection("Scheme").unused()) != "auto"),
      flux(with_cleaning(*equations,
                         Registry::instance().read_flux(*equations, root.subsection("Scheme")))),
      positive_vertex_solver(Registry::instance().make_vertex_solver(*equations, "hll")),
      positive_flux(with_cleaning(*equations, Registry::instance().make_positive_flux(*equations))),
      cures_shocks(equations->is_fluid() &&
                   Registry::read_flux_name(root.subsection("Scheme")) == "auto")
{}

void Problem::place_on(const Grid &grid, const double n_parts)
{
  boundaries.assign(grid);
  cures_shocks = cures_shocks && grid.dim() > 1;

  // A much shorter step would leave more round-off than the scheme has, and gain nothing.
  std::array least{std::numeric_limits<double>::infinity()};
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    least[0] = min(least[0], grid.volume(c));
  grid.ranks().min(least);
  const double step = pow(least[0], 1. / grid.dim()) / (4 * n_parts);
  initial_state->fit_to(grid.dim(), step);
  boundaries.fit_to(grid.dim(), step);
  boundaries.fit_to_field(grid, *initial_state, unsigned(min(n_parts, grid.dim() < 3 ? 16. : 4.)));
  if (sources.exist())
    grid.ranks().together([&] { check_sources(*this, grid); });
}
} // namespace wavefan
