#include <wavefan/simulation/settings.h>

#include <wavefan/input/decimal_commas.h>
#include <wavefan/input/text.h>
#include <wavefan/output/checkpoints/manifest.h>
#include <wavefan/problem/diffusion/navier_stokes.h>
#include <wavefan/riemann/registry.h>
#include <wavefan/simulation/plugins.h>
#include <wavefan/simulation/stored_state.h>

#include <fmt/format.h>
#include <fstream>
#include <sstream>

namespace wavefan
{
namespace
{
constexpr double max_snapshots = 1e5;

std::optional<double> read_cfl(const Parameters &time)
{
  const std::string text =
      time.text("CFL", "auto",
                "With blocks, and with N = 0 in 1D, dt = CFL min(h / (|v| + c)) over the axes; "
                "with auto, blocks "
                "without a vertex solver average (|v| + c) / h over them. "
                "Otherwise it is the step as a share of the scheme's stable one. auto is 0.9 of "
                "the stable step.");
  if (folded(text) == "auto")
    return std::nullopt;
  return time.number("CFL", 0.9, Range::above(0), "");
}

TimeOptions::SteadySolver read_steady_solver(const Parameters &time)
{
  using enum TimeOptions::SteadySolver;
  const std::string name =
      time.choice("Steady solver", "auto", {"auto", "implicit", "explicit"},
                  "implicit is Newton's method, and each of its iterations counts as a step. "
                  "explicit marches. auto "
                  "marches only where Newton's method cannot be used, or has stalled.");
  return name == "auto" ? automatic : name == "implicit" ? implicit : march;
}

LocalStepRules::Use read_local_steps(const Parameters &time)
{
  using enum LocalStepRules::Use;
  const std::string name =
      time.choice("Local steps", "auto", {"auto", "true", "false"},
                  "Whether large or slow cells take longer steps than others. A step of the run "
                  "then lasts until all meet again. auto takes them where they save time.");
  return name == "auto" ? where_they_pay : name == "true" ? always : never;
}

/// A block's ghost zones, and their stencils, must lie in the blocks that touch it.
std::optional<std::string> why_not_adaptive(const Method &method)
{
  if (const unsigned n = method.zones_per_edge(); method.is_blocks() && (n < 8 || n % 2 == 1))
    return fmt::format("blocks of {} zones cannot be adapted. Give an even number from 8 on.", n);
  return std::nullopt;
}

void check_fit_for_diffusion(const Method &method, const Problem &problem, const unsigned dim,
                             const Parameters &scheme)
{
  if (!method.is_blocks() && method.degree() == 0)
    scheme.note_mistake("M", "with pnpm, viscosity and other diffusion need the gradients of a "
                             "polynomial. Raise it to 1 or more.");
  if (!method.is_blocks() || dim == 1 || !problem.equations->variables().magnetic_field)
    return;
  if (dynamic_cast<const NavierStokes *>(problem.diffusion.get()) == nullptr)
    scheme.note_mistake(
        "Method",
        "constrained transport cannot take the diffusive flux of a system's own. Use pnpm.");
  if (problem.boundaries.hold_field_at_a_wall())
    scheme.note_mistake("Method",
                        "in 2D and 3D, the walls of blocks cannot hold a magnetic field. Use pnpm, "
                        "or remove Bx, By and Bz from the no-slip walls to make them conduct.");
}

void check_fit_for_revolution(const Settings &settings)
{
  const Equations &equations = *settings.problem.equations;
  const Variables &variables = equations.variables();
  const Parameters scheme = settings.parameters.subsection("Scheme");
  if ((!equations.is_fluid() && !variables.sound_speed) || !variables.velocity ||
      variables.is_nonconservative)
    settings.parameters.subsection("Mesh").note_mistake(
        "Geometry",
        fmt::format("{} has no axisymmetric form. Use a 3D mesh, or the system euler, mhd or rmhd.",
                    Registry::instance().entry_of(equations).title()));
  else if (variables.magnetic_field && settings.method.is_blocks())
    scheme.note_mistake("Method",
                        "blocks cannot have a magnetic field in an axisymmetric mesh. Use pnpm.");
  else if (const auto *pnpm = std::get_if<pnpm::Options>(&settings.method.options);
           pnpm != nullptr && pnpm->degrees.N == 1 && pnpm->degrees.M == 5 &&
           settings.problem.diffusion)
    scheme.note_mistake("M",
                        "with viscosity, P1P5 is unstable at the axis. Lower it to 4, or raise N.");
  else if (settings.solvers.vertex_solver)
    scheme.subsection("Blocks").note_mistake(
        "Vertex solver",
        "it needs Cartesian zones, and this mesh is axisymmetric. Remove the key.");
}

/// Loads the plugins, and opens the subsections in the order in which a listing shows them.
const Parameters &prepared(const Parameters &root)
{
  load_plugins(root);
  for (const char *name : {"Equations", "Mesh", "Initial state"})
    root.subsection(name);
  for (const std::string &name : root.subsections_named("Boundary"))
    root.subsection("Boundary " + name);
  root.subsection("Boundary default");
  root.subsection("Sources");
  root.subsection("Equilibrium");
  return root;
}
} // namespace

TimeOptions::TimeOptions(const Parameters &time)
    : end_time(time.number("End time", 1, Range::at_least(0),
                           "0 writes the initial state and finishes.")),
      cfl(read_cfl(time)), longest_step(time.number("Longest step", 0, Range::at_least(0),
                                                    "No step is longer than this; 0 is no limit.")),
      max_steps(time.integer("Max steps", 0, Range::at_least(0),
                             "The run counts as finished after this many steps; 0 is no limit.")),
      local_steps(read_local_steps(time)),
      is_steady(time.flag("Steady", false, "Whether to find a steady state, whatever the time.")),
      steady_solver(read_steady_solver(time)),
      residual(time.number("Residual", 1e-8, Range::above(0),
                           "A steady run ends once an explicit step would change the solution by "
                           "less than this share.")),
      force_tolerance(time.number("Force tolerance", 0, Range::at_least(0),
                                  "The run ends once the coefficients of Output/Forces have stayed "
                                  "within this for a while; 0 is never."))
{}

OutputOptions::OutputOptions(const Parameters &output, const double end_time)
    : interval(output.number("Interval", 0, Range::at_least(0),
                             "The simulated time between snapshots; 0 writes only the first and "
                             "the last.")),
      history_interval(output.integer(
          "History interval", 10, Range::at_least(1),
          "The steps between rows of history.csv. Of local steps, the shortest count.")),
      cell_table(output.flag("Cell table", false, "Whether to write cells.csv at the end.")),
      checkpoint_interval(output.integer(
          "Checkpoint interval", 0, Range::at_least(0),
          "The steps between checkpoints; 0 writes one only at the end and on a stop signal.")),
      most_files(output.integer(
          "Most files", 32, Range::at_least(1),
          "For the cells of a snapshot or a checkpoint. More ranks than this share files."))
{
  if (interval > 0 && end_time / interval > max_snapshots)
    output.note_mistake("Interval", fmt::format("this makes {:.3g} snapshots, and the limit is {}. "
                                                "Raise it.",
                                                end_time / interval, max_snapshots));
}

namespace
{
std::string fingerprint(const std::filesystem::path &file)
{
  std::ifstream stream(file, std::ios::binary);
  std::ostringstream bytes;
  bytes << stream.rdbuf();
  return fmt::format("a file with the checksum {:08x}", checksum(bytes.str()));
}
} // namespace

Settings::Settings(const Parameters &root, const Callables &given, MeshRequest::Handover handover)
    : parameters(prepared(root)), mesh(root, std::move(handover)),
      method(root.subsection("Scheme")), time(root.subsection("Time")),
      problem(root, with_stored_state(root, given)),
      solvers(root.subsection("Scheme"), *problem.equations, vertices(mesh.dim().value_or(3))),
      repair_limit(root.subsection("Scheme").number(
          "Repair limit", 0.05, Range::at_least(0),
          "A run fails once repairs of unphysical cells have changed a total by more than this "
          "share.")),
      adaptivity(root.subsection("Adaptivity"), problem.equations->variables(),
                 mesh.n_refinements(), method.adaptation_interval()),
      output(root.subsection("Output"), time.end_time),
      monitors(root.subsection("Output"), problem.equations->variables()),
      comparison(root.subsection("Output"), *problem.equations),
      diagnostics(root.subsection("Output"), *problem.equations,
                  method.is_blocks() || method.degree() > 0)
{
  if (auto *pnpm = std::get_if<pnpm::Options>(&method.options))
    pnpm->is_steady = time.is_steady;
  if (problem.diffusion)
    check_fit_for_diffusion(method, problem, mesh.dim().value_or(3), root.subsection("Scheme"));
  diagnostics.is_revolved = mesh.is_revolved();
  if (mesh.is_revolved())
    check_fit_for_revolution(*this);
  if (const std::optional<std::string> cause = why_not_implicit();
      cause && time.is_steady && time.steady_solver == TimeOptions::SteadySolver::implicit)
    root.subsection("Time").note_mistake(
        "Steady solver", fmt::format("it cannot be implicit, since {}. Set it to auto.", *cause));
  if (time.force_tolerance > 0 && !monitors.has_forces())
    root.subsection("Time").note_mistake("Force tolerance",
                                         "there is no force to watch. Set Output/Forces.");
  check_commas_of_box(root.subsection("Mesh"));
  if (problem.equations->variables().outside_table)
    gas_table = fingerprint(root.subsection("Equations").unused().path("Table", ""));
  if (const std::optional<std::string> cause = why_not_adaptive(method);
      cause && adaptivity.levels > 0)
    root.subsection("Scheme").subsection("Blocks").note_mistake("Zones", *cause);
}

Vertices Settings::vertices(const unsigned dim) const
{
  const Vertices of_method = method.vertices(dim, time.cfl);
  return mesh.is_revolved() ? min(of_method, Vertices::if_named) : of_method;
}

LocalStepRules Settings::local_step_rules() const
{
  LocalStepRules rules = method.local_step_rules();
  rules.use = time.is_steady ? LocalStepRules::Use::never : time.local_steps;
  return rules;
}

std::optional<std::string> Settings::why_not_implicit() const
{
  const auto *pnpm = std::get_if<pnpm::Options>(&method.options);
  if (pnpm == nullptr)
    return "blocks have no spatial residual";
  if (problem.sources.depend_on_time() || problem.boundaries.depend_on_time())
    return "the sources or the boundaries depend on t";
  return std::nullopt;
}

void Settings::refuse_levels_if_unfit() const
{
  if (const std::optional<std::string> cause = why_not_adaptive(method))
    throw InputError(parameters.subsection("Scheme").subsection("Blocks").place("Zones"), *cause);
}

std::vector<std::pair<std::string, std::string>> Settings::identity() const
{
  auto keys = parameters.subsection("Equations").settings();
  for (auto &[key, value] : keys)
    if (key == "Equations/Table" && !gas_table.empty())
      value = gas_table;
  keys.emplace_back(
      "Sources/Equilibrium",
      parameters.subsection("Sources").unused().text(
          "Equilibrium", problem.equations->variables().has_equilibrium ? "given" : "none", ""));
  keys.emplace_back("Mesh/Geometry", mesh.is_revolved() ? "axisymmetric" : "planar");
  std::ranges::copy(parameters.subsection("Equilibrium").settings(), std::back_inserter(keys));
  std::ranges::copy_if(parameters.subsection("Scheme").settings(), std::back_inserter(keys),
                       [](const auto &entry) {
                         const std::string &name = entry.first;
                         return name == "Scheme/Method" || name == "Scheme/N" ||
                                name == "Scheme/M" || name == "Scheme/Blocks/Zones";
                       });
  std::ranges::copy(parameters.subsection("Initial state").settings(), std::back_inserter(keys));
  return keys;
}
} // namespace wavefan
