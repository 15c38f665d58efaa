#include <wavefan/simulation/setup.h>

#include <wavefan/input/decimal_commas.h>
#include <wavefan/input/text.h>
#include <wavefan/riemann/registry.h>
#include <wavefan/simulation/doubts.h>

#include <fmt/format.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace wavefan
{
Settings read_case(const Communicator &ranks, const std::filesystem::path &file,
                   const std::vector<std::string> &overrides)
{
  std::unique_ptr<Settings> settings;
  ranks.together([&] {
    settings = std::make_unique<Settings>(Parameters(file, overrides));
    settings->parameters.refuse_mistakes();
  });
  return std::move(*settings);
}

namespace
{
/// What has been read and sorted would else stay with the process.
void release_free_memory()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

MemoryBudget::MeshSize before_adaptation(const Settings &settings, const Shape shape,
                                         const double n_cells)
{
  const unsigned halvings = reference_cell(shape).dim * settings.mesh.n_refinements();
  return {shape, n_cells, std::ldexp(n_cells, -int(halvings))};
}

Grid make_grid(const Communicator &ranks, const Settings &settings, const MemoryBudget &memory)
{
  const auto check = [&](const Shape shape, const double n_cells) {
    memory.check(before_adaptation(settings, shape, n_cells),
                 settings.parameters.subsection("Mesh").place(""),
                 settings.method.how_to_save_memory());
  };
  Grid grid = settings.mesh.distribute(ranks, settings.mesh.load(ranks, check),
                                       {settings.method.degree(), settings.adaptivity.levels});
  release_free_memory();
  const Trees &trees = grid.trees();
  if (grid.n_global() > std::size_t(trees.size()) << grid.dim() * trees.base_depth())
    settings.refuse_levels_if_unfit();
  return grid;
}

/// What `auto` comes to, now that the mesh and its dimension are known.
bool keeps_vertex_solver(const Settings &settings, const Grid &grid)
{
  return settings.solvers.is_vertex_solver_named ||
         settings.vertices(grid.dim()) == Vertices::by_default;
}

/// Whether the fluxes of Bx and psi along x go with c_h, as the cleaning needs.
bool is_cleaned(Problem &problem, const Grid &grid)
{
  Equations &equations = *problem.equations;
  const unsigned B = equations.variables().magnetic_field.value();
  grid.trees().fetch(grid.ranks(), {{0}});
  const Buffer W = problem.initial_state->primitive_at(grid.trees().geometry({0}).centroid(), 0),
               F(W.components.n);
  W(B, 0) = W(B + 3, 0) = 1;
  equations.set_cleaning_speed(1e100);
  equations.primitive_fluxes(W, as_batch(unit_vector(0).entries), F);
  equations.set_cleaning_speed(1);
  return !(F(B, 0) < 1e90 || F(B + 3, 0) < 1e90);
}

/// Constrained transport knows neither products nor the electric field of an equilibrium.
void check_field_on_blocks(const Settings &settings)
{
  const Problem &problem = settings.problem;
  if (problem.equations->variables().is_nonconservative)
    throw InputError(
        settings.parameters.subsection("Scheme").place("Method"),
        "blocks cannot have a magnetic field with non-conservative products. Use pnpm.");
  const Parameters sources = settings.parameters.subsection("Sources");
  if (problem.equilibrium && problem.equilibrium->moves)
    throw InputError(
        sources.place("Equilibrium"),
        "blocks cannot keep a magnetised one that moves. Use Method = pnpm, or set this to none.");
  if (problem.equilibrium && problem.equilibrium->has_uneven_field)
    sources.note_warning("Equilibrium", "blocks keep one whose field varies only to their "
                                        "truncation error. pnpm keeps it to round-off.");
}

/// "inlet (20 faces), 7 (40 faces)".
std::string describe_boundaries(const Grid &grid)
{
  const std::vector<BoundaryNames> &parts = grid.domain().boundaries;
  std::vector<double> n_faces(parts.size());
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (unsigned f = 0; f < grid[c].n_faces(); ++f)
      n_faces[grid[c].links[f].boundary] += grid[c].links[f].at_boundary() ? 1 : 0;
  grid.ranks().sum(n_faces);

  std::vector<std::string> entries;
  for (std::size_t part = 0; part < parts.size(); ++part)
    if (n_faces[part] > 0)
      entries.push_back(fmt::format("{} ({} face{})",
                                    grid.domain().is_axis(part) ? "the axis"
                                    : part == 0                 ? "unnamed"
                                                                : parts[part].front(),
                                    n_faces[part], n_faces[part] == 1 ? "" : "s"));
  return entries.empty() ? "none" : joined(entries);
}
} // namespace

Setup::Setup(const Communicator &ranks, Settings &&read)
    : settings(std::move(read)), memory(ranks, settings), grid(make_grid(ranks, settings, memory))
{
  settings.problem.place_on(
      grid, std::ldexp(settings.method.parts_per_edge(), int(settings.adaptivity.levels)));
  if (!keeps_vertex_solver(settings, grid))
    settings.solvers.vertex_solver.reset();
  const Variables &variables = settings.problem.equations->variables();
  if (auto *blocks = std::get_if<blocks::Options>(&settings.method.options))
    blocks->averages_axes = !settings.time.cfl && !settings.solvers.vertex_solver &&
                            blocks::may_average_axes(*blocks, variables);
  if (grid.dim() > 1 && (variables.magnetic_field
                             ? !settings.method.is_blocks() && !is_cleaned(settings.problem, grid)
                             : std::ranges::count(variables.primitive, "Bx") > 0))
    settings.parameters.note_warning(
        "nothing controls div B of this system, or measures it. Give it a magnetic_field, a "
        "cleaning_speed, and the fluxes in doc/extending.md");
  if (variables.magnetic_field && settings.method.is_blocks())
    check_field_on_blocks(settings);
  if (const auto *pnpm = std::get_if<pnpm::Options>(&settings.method.options);
      pnpm != nullptr && pnpm->degrees.N == 0 && pnpm->degrees.M > 0 && variables.sound_speed &&
      Registry::read_flux_name(settings.parameters.subsection("Scheme").unused()) == "rusanov")
    settings.parameters.subsection("Scheme").note_warning(
        "Flux", "with WENO it makes the slow shocks of an isothermal gas oscillate. Use hll.");
  settings.monitors.place_on(grid, settings.problem);
  check_axes_of_velocity(settings.parameters.subsection("Equations"), grid.dim());
  if (const double stable = stable_cfl(); cfl() > stable)
    settings.parameters.note_warning(
        fmt::format("CFL = {} is above the stable step, at {}", cfl(), stable));
}

adaptivity::Adaptation Setup::adaptation(Statistics &statistics)
{
  const auto size = [this](const double n_cells) {
    return MemoryBudget::MeshSize{grid.domain().shapes.front(), n_cells,
                                  double(grid.trees().size())};
  };
  const auto has_room_for = [this, size](const double n_cells) {
    return !grid.ranks().any(!memory.has_room_for(size(n_cells)));
  };
  const auto check_size = [this, size](const double n_cells) {
    grid.ranks().together([&] {
      memory.check(size(n_cells), settings.parameters.subsection("Adaptivity").place("Levels"),
                   "Lower it, or set Adaptivity/Max cells.");
    });
  };
  const auto make = [this](const Inheritance inheritance) {
    return settings.method.make_scheme(grid, {settings.problem, settings.solvers}, inheritance);
  };
  return {settings.adaptivity,
          settings.problem,
          grid,
          statistics,
          {cfl(), settings.method.zones_per_edge(), has_room_for, check_size, make,
           settings.local_step_rules()}};
}

double Setup::cfl() const
{
  return settings.time.cfl.value_or(0.9 * stable_cfl());
}

double Setup::stable_cfl() const
{
  return settings.method.stable_cfl(settings.problem.equations->variables(), settings.solvers,
                                    grid.dim());
}

std::unique_ptr<Scheme> Setup::make_scheme(const SavedState *saved)
{
  // The scheme comes first, since it refuses an unfit mesh or an unphysical state by its key.
  std::unique_ptr<Scheme> scheme =
      settings.method.make_scheme(grid, {settings.problem, settings.solvers}, {saved});
  const double n_zones = double(grid.trees().n_starting_cells()) *
                         power<double>(settings.method.zones_per_edge(), grid.dim());
  if (settings.adaptivity.levels > 0 && n_zones > settings.adaptivity.max_cells)
    throw InputError(settings.parameters.subsection("Adaptivity").place("Max cells"),
                     fmt::format("the starting mesh has {} already. Raise it.", n_zones));
  if (!scheme->warning().empty())
    settings.parameters.note_warning(scheme->warning());
  exact = settings.comparison.prepare(settings.problem, grid);
  release_free_memory();
  return scheme;
}

std::string Setup::describe() const
{
  const Communicator &ranks = grid.ranks();
  std::vector<std::string> counts;
  double bytes = 0;
  double volume = 0;
  for (const Shape shape : grid.domain().shapes) {
    double n = 0;
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      if (grid[c].shape() == shape) {
        ++n;
        volume += grid.swept_volume(c);
      }
    n = ranks.sum(n);
    counts.push_back(fmt::format("{} {}", n, reference_cell(shape).plural));
    bytes += ranks.size() * memory.bytes_per_rank(before_adaptation(settings, shape, n));
  }

  std::string text = fmt::format("Mesh        {}, {} {:.12g}\n", joined(counts, " and "),
                                 grid.domain().is_revolved
                                     ? "revolved into a volume of"
                                     : std::array{"length", "area", "volume"}[grid.dim() - 1],
                                 ranks.sum(volume));
  text += fmt::format("Boundaries  {}\n", describe_boundaries(grid));
  text += fmt::format("Scheme      {}\n", settings.method.describe(settings.solvers, grid.dim()));
  if (const unsigned n = settings.adaptivity.levels; n > 0)
    text += fmt::format("Adaptivity  up to {} level{} above {} starting cells\n", n,
                        n == 1 ? "" : "s", grid.trees().n_starting_cells());
  text +=
      fmt::format("Resources   about {}{} on {} rank{}, {} SIMD lane{}\n", describe_bytes(bytes),
                  settings.adaptivity.levels > 0 ? " before refinement," : "", ranks.size(),
                  ranks.size() == 1 ? "" : "s", n_lanes, n_lanes == 1 ? "" : "s");
  if (const Registry::System &system = Registry::instance().entry_of(*settings.problem.equations);
      system.replaces_built_in)
    text += fmt::format(
        "Notice      {} is the system that the program has registered, not the built-in one\n",
        system.title());
  if (const std::vector<std::string> places = settings.parameters.ignored_keys(); !places.empty())
    text +=
        fmt::format("Notice      this case has no use for {}{}\n", places.front(),
                    places.size() > 1 ? fmt::format(", nor for {} more", places.size() - 1) : "");
  return text;
}
} // namespace wavefan
