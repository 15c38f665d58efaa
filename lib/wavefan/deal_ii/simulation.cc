#include <wavefan/deal_ii/simulation.h>

#include <wavefan/deal_ii/nodal_solution.h>
#include <wavefan/deal_ii/own_communicator.h>
#include <wavefan/deal_ii/translation.h>
#include <wavefan/mesh/deal_ii/handover.h>
#include <wavefan/simulation/recorded_run.h>

#include <fmt/ranges.h>

namespace wavefan
{
namespace
{
template <int dim>
void refuse_unfit(const dealii::Triangulation<dim> &triangulation)
{
  namespace parallel = dealii::parallel;
  const auto is = [&]<typename Kind>() {
    return dynamic_cast<const Kind *>(&triangulation) != nullptr;
  };
  if (triangulation.n_levels() == 0 || !is.template operator()<parallel::TriangulationBase<dim>>())
    return;
  if (has_only_quads_or_hexahedra(triangulation)
          ? !is.template operator()<parallel::distributed::Triangulation<dim>>()
          : !is.template operator()<parallel::shared::Triangulation<dim>>())
    throw InputError(
        "the triangulation",
        "this kind cannot be adapted. On several ranks, put quads and hexahedra into a "
        "parallel::distributed one, and other cells into a parallel::shared one.");
}

template <int dim>
Settings read_settings(const Communicator &ranks, const Case &keys,
                       const Translation<dim> &translation,
                       dealii::Triangulation<dim> *triangulation)
{
  MeshRequest::Handover handover;
  if (triangulation != nullptr)
    handover = [triangulation](const Communicator &own, const std::string &place) {
      refuse_unfit(*triangulation);
      return take_over<dim>(own, {std::shared_ptr<void>(), triangulation}, place);
    };
  std::unique_ptr<Settings> settings;
  ranks.together([&] {
    settings =
        std::make_unique<Settings>(keys.read(translation.boundaries), translation.given, handover);
    settings->parameters.refuse_mistakes();
    settings->mesh.serve_program();
    translation.check(settings->problem.equations->without_equilibrium().variables());
  });
  if (const auto ignored = settings->parameters.subsection("Mesh").ignored_keys();
      triangulation != nullptr && !ignored.empty())
    settings->parameters.note_warning(
        fmt::format("the triangulation takes the place of {}", fmt::join(ignored, ", and of ")));
  return std::move(*settings);
}

template <int dim>
Setup &in_right_dimension(Setup &setup)
{
  if (setup.grid.dim() != dim)
    throw InputError(setup.settings.parameters.subsection("Mesh").place(""),
                     fmt::format("this mesh is in {0}D. Use Simulation<{0}>.", setup.grid.dim()));
  return setup;
}

std::vector<double> one_state(const std::span<const double> state,
                              const std::vector<std::string> &names)
{
  check_length("the state", state.size(), names);
  return {state.begin(), state.end()};
}

/// Of its vertices, which can be moved without a signal.
template <int dim>
std::size_t fingerprint_of(const dealii::Triangulation<dim> &triangulation)
{
  const auto bytes = std::as_bytes(std::span(triangulation.get_vertices()));
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char *>(bytes.data()), bytes.size()});
}

template <int dim>
bool has_flags(const dealii::Triangulation<dim> &triangulation)
{
  for (const auto &cell : triangulation.active_cell_iterators())
    if ((cell->refine_flag_set() || cell->coarsen_flag_set()) && cell->is_locally_owned())
      return true;
  return false;
}
} // namespace

template <int dim>
struct Simulation<dim>::Parts
{
  Parts(MPI_Comm host, const Case &keys, const Translation<dim> &translation,
        dealii::Triangulation<dim> *triangulation)
      : translation(translation), host(host), communicator(host),
        setup(communicator.ranks(),
              read_settings(communicator.ranks(), keys, translation, triangulation)),
        loop(in_right_dimension<dim>(setup)), n_changes_seen(loop.n_changes_of_mesh())
  {
    watch(roots().triangulation());
    fingerprint = fingerprint_of(roots().triangulation());
  }

  static std::unique_ptr<Parts> make(MPI_Comm host, const Case &keys, const GivenData<dim> &data,
                                     dealii::Triangulation<dim> *triangulation)
  {
    world(); // starts MPI if nothing has
    const Translation<dim> translation(data);
    std::unique_ptr<Parts> parts;
    translation.guard(Communicator(host), [&] {
      parts = std::make_unique<Parts>(host, keys, translation, triangulation);
    });
    return parts;
  }

  const RootCells<dim> &roots() const
  {
    return static_cast<const RootCells<dim> &>(setup.grid.trees().roots());
  }

  const Equations &equations() const { return *setup.settings.problem.equations; }

  void watch(dealii::Triangulation<dim> &triangulation)
  {
    for (auto *signal :
         {&triangulation.signals.any_change, &triangulation.signals.pre_distributed_repartition})
      watches.emplace_back(
          signal->connect([this] { has_lost_mesh = has_lost_mesh || !is_at_work; }));
  }

  /// Does work that may change the mesh or the solution, and then brings the views up to date.
  void work_on(const std::function<void()> &work)
  {
    refuse_if_lost();
    has_lost_mesh = setup.grid.ranks().any(fingerprint != fingerprint_of(roots().triangulation()));
    refuse_if_lost();
    is_at_work = true;
    const auto conclude = [this] {
      if (loop.has_scheme())
        update_views();
      fingerprint = fingerprint_of(roots().triangulation());
      is_at_work = false;
    };
    try {
      translation.guard(setup.grid.ranks(), work);
    } catch (const std::runtime_error &) {
      conclude();
      throw;
    }
    conclude();
  }

  void refuse_if_lost() const
  {
    if (is_at_work)
      throw InputError("the simulation", "it is called while it changes the mesh or takes a step. "
                                         "Let your function return first.");
    if (has_lost_mesh)
      throw InputError("the triangulation",
                       "it was changed behind the simulation's back. Set flags, and call "
                       "Simulation::execute_coarsening_and_refinement() in place of its own.");
  }

  void update_views()
  {
    if (std::exchange(n_changes_seen, loop.n_changes_of_mesh()) != loop.n_changes_of_mesh() &&
        cells) {
      if (nodal)
        nodal->release_cells();
      cells->update();
      if (nodal)
        nodal->distribute_dofs();
    }
    if (nodal && solution)
      nodal->read(loop.scheme(), *solution);
  }

  ActiveCells<dim> &active_cells()
  {
    refuse_if_lost();
    if (!cells && !roots().holds_leaves())
      watch(cells.emplace(setup.grid, host).triangulation());
    else if (!cells)
      cells.emplace(setup.grid, host);
    return *cells;
  }

  NodalSolution<dim> &nodal_solution()
  {
    const ActiveCells<dim> &active = active_cells();
    return nodal ? *nodal : nodal.emplace(active, setup.grid, equations(), loop.scheme());
  }

  bool is_flagged() const
  {
    const Communicator &ranks = setup.grid.ranks();
    if (roots().holds_leaves())
      return ranks.any(has_flags(roots().triangulation()));
    if (ranks.any(has_flags(roots().triangulation())))
      throw InputError("the triangulation", "it holds only the roots of these cells. Set the flags "
                                            "on Simulation::triangulation().");
    return cells && ranks.any(has_flags(cells->triangulation()));
  }

  void follow_flags()
  {
    std::vector<Change> flags(setup.grid.n_owned());
    for (CellIndex c = 0; c < flags.size() && (cells || roots().holds_leaves()); ++c) {
      const CellIterator<dim> cell = cells ? cells->cell_of(c) : roots().cell_of(setup.grid[c].key);
      flags[c] = cell->refine_flag_set() ? splits : cell->coarsen_flag_set() ? merges : stays;
    }
    loop.follow_flags(flags);
  }

  /// Follows the flags first.
  void evolve(const std::function<void()> &work)
  {
    work_on([&] {
      if (is_flagged())
        follow_flags();
      const std::size_t n_steps = loop.summary.steps;
      work();
      if (loop.summary.steps > n_steps && loop.has_scheme())
        loop.measure_forces();
    });
  }

  Translation<dim> translation;
  MPI_Comm host;
  OwnCommunicator communicator;
  Setup setup;
  TimeLoop loop;

  // Made when they are first asked for.
  std::optional<ActiveCells<dim>> cells;
  std::optional<NodalSolution<dim>> nodal;
  std::optional<Vector> solution;
  std::size_t n_changes_seen;

  bool is_at_work = false;
  bool has_lost_mesh = false;
  std::size_t fingerprint = 0;
  std::list<boost::signals2::scoped_connection> watches;
};

template <int dim>
Simulation<dim>::Simulation(dealii::Triangulation<dim> &triangulation, const Case &settings,
                            const GivenData<dim> &data)
    : parts_(Parts::make(communicator_of(triangulation), settings, data, &triangulation))
{}

template <int dim>
Simulation<dim>::Simulation(MPI_Comm communicator, const Case &settings, const GivenData<dim> &data)
    : parts_(Parts::make(communicator, settings, data, nullptr))
{}

template <int dim>
Simulation<dim>::Simulation(Simulation &&) noexcept = default;

template <int dim>
Simulation<dim> &Simulation<dim>::operator=(Simulation &&) noexcept = default;

template <int dim>
Simulation<dim>::~Simulation() = default;

template <int dim>
void Simulation<dim>::step()
{
  // Past the end there is a bound too, for a solution in which nothing moves.
  const double end = parts_->loop.end_time();
  parts_->evolve([&] { parts_->loop.step(time() < end ? end : time() + 1e100); });
}

template <int dim>
void Simulation<dim>::advance_to(const double until)
{
  if (!std::isfinite(until) || until < time() - 1e-14 * time())
    throw InputError("advance_to", fmt::format("the time is {} already. Give a later one than {}.",
                                               time(), until));
  parts_->evolve([&] {
    while (until - time() > 1e-14 * until)
      parts_->loop.step(until);
  });
}

template <int dim>
Summary Simulation<dim>::run(const std::filesystem::path &folder, std::ostream &log)
{
  Summary summary;
  parts_->evolve([&] { summary = run_into_folder(parts_->loop, folder, log); });
  return summary;
}

template <int dim>
double Simulation<dim>::time() const
{
  return parts_->loop.summary.time;
}

template <int dim>
std::size_t Simulation<dim>::n_steps() const
{
  return parts_->loop.summary.steps;
}

template <int dim>
Summary Simulation<dim>::summary() const
{
  parts_->refuse_if_lost();
  Summary full = parts_->loop.full_summary();
  parts_->setup.grid.ranks().broadcast(full.warnings);
  return full;
}

template <int dim>
dealii::Triangulation<dim> &Simulation<dim>::triangulation()
{
  const RootCells<dim> &roots = parts_->roots();
  return roots.holds_leaves() ? roots.triangulation() : parts_->active_cells().triangulation();
}

template <int dim>
const dealii::Triangulation<dim> &Simulation<dim>::triangulation() const
{
  return const_cast<Simulation &>(*this).triangulation();
}

// Also without flags, for the program may wait for the triangulation's signals.
template <int dim>
void Simulation<dim>::execute_coarsening_and_refinement()
{
  parts_->work_on([this] {
    parts_->is_flagged();
    parts_->follow_flags();
  });
}

template <int dim>
const dealii::DoFHandler<dim> &Simulation<dim>::dof_handler() const
{
  return parts_->nodal_solution().dof_handler();
}

template <int dim>
const dealii::Mapping<dim> &Simulation<dim>::mapping() const
{
  if (mappings().size() > 1)
    throw InputError("the triangulation",
                     "triangles and quads have a mapping each. Use mappings().");
  return mappings()[0];
}

template <int dim>
const dealii::hp::MappingCollection<dim> &Simulation<dim>::mappings() const
{
  return parts_->active_cells().mappings();
}

template <int dim>
auto Simulation<dim>::solution() const -> const Vector &
{
  const NodalSolution<dim> &nodal = parts_->nodal_solution();
  if (!parts_->solution)
    nodal.read(parts_->loop.scheme(), parts_->solution.emplace());
  return *parts_->solution;
}

template <int dim>
void Simulation<dim>::set_solution(const Vector &solution)
{
  std::vector<CellRecord> records =
      parts_->nodal_solution().records_with(parts_->loop.scheme(), solution);
  parts_->work_on([&] { parts_->loop.replace_records(std::move(records)); });
}

template <int dim>
const std::vector<std::string> &Simulation<dim>::conserved_names() const
{
  return parts_->equations().variables().conserved;
}

template <int dim>
const std::vector<std::string> &Simulation<dim>::primitive_names() const
{
  return parts_->equations().variables().primitive;
}

template <int dim>
std::vector<double> Simulation<dim>::primitive(const std::span<const double> conserved) const
{
  std::vector<double> state = one_state(conserved, conserved_names());
  parts_->equations().to_primitive(as_batch(conserved), as_batch(state));
  return state;
}

template <int dim>
std::vector<double> Simulation<dim>::conserved(const std::span<const double> primitive) const
{
  std::vector<double> state = one_state(primitive, primitive_names());
  parts_->equations().to_conserved(as_batch(primitive), as_batch(state));
  return state;
}

template class Simulation<1>;
template class Simulation<2>;
template class Simulation<3>;
} // namespace wavefan
