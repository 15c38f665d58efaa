#include <wavefan/pnpm/subcells/limiter.h>

#include <wavefan/mesh/family.h>
#include <wavefan/pnpm/stability.h>
#include <wavefan/pnpm/subcells/initial_jumps.h>

namespace wavefan::pnpm
{
SubcellLimiter::SubcellLimiter(Grid &grid, const Problem &problem,
                               const std::vector<CellBatch> &batches, const Degrees degrees,
                               OldSolution &old, Faces &faces, Ladder &ladder)
    : grid_(grid), problem_(problem), faces_(faces), ladder_(ladder),
      n_variables_(problem.equations->n_variables()),
      per_edge_(subcells_per_edge(grid.domain().shapes, degrees)),
      step_(grid, problem, batches, degrees, per_edge_, old, faces),
      detector_(grid, *problem.equations, degrees), mean_(n_variables_),
      subcell_extremes_(2 * n_variables_)
{}

std::optional<ConstBatch> SubcellLimiter::means(const CellIndex cell) const
{
  const auto found = step_.kept.find(cell);
  return found == step_.kept.end() ? std::nullopt : std::optional(found->second.U());
}

Pack SubcellLimiter::start(const CellBatch &batch, CellKernel &kernel, const Packs &values)
{
  const Quadrature &rule = batch.element->rule;
  SubcellTools &tools = step_.tools(batch.element->shape);
  const Mask<Pack> is_physical = examine(batch, kernel, Mask<Pack>(true));
  const Packs &negligible = detector_.find_negligible(kernel.mean.data());

  std::vector<double> own_values(values.size());
  std::vector<double> own_negligible(n_variables_);
  for (std::size_t lane = 0; lane < batch.n_cells; ++lane) {
    const Geometry &cell = grid_[batch.cells[lane]].geometry;
    copy_lane(values.data(), lane, own_values);
    copy_lane(negligible.data(), lane, own_negligible);
    if (is_physical[lane] && !jumps_inside(*problem_.initial_state, cell, rule,
                                           {own_values.data(), rule.size()}, own_negligible))
      continue;
    SubcellStates &states = step_.next[batch.cells[lane]] = {n_variables_, tools.layout.n_cells};
    average_on_subcells(problem_, cell, tools.layout.mesh, states.U());
    states.assess(*problem_.equations, grid_.dim(), tools.scheme.volumes(cell).data);
    states.stay = true;
  }

  const Mask<Pack> limited = lanes_with_subcells(batch);
  if (any_of(limited))
    adopt_subcells(batch, limited, kernel);
  return conclude(batch, limited);
}

void SubcellLimiter::save(const CellIndex cell, std::vector<double> &record) const
{
  std::copy_n(detector_.old_extremes(cell), 2 * n_variables_, std::back_inserter(record));
  if (const auto found = step_.kept.find(cell); found != step_.kept.end()) {
    const ConstBatch U = found->second.U();
    record.push_back(found->second.stay ? 1 : 0);
    std::copy_n(U.data, n_variables_ * U.size, std::back_inserter(record));
  }
}

std::pair<std::vector<double>, Record> SubcellLimiter::split(const CellIndex cell,
                                                             const unsigned child)
{
  const Geometry &parent = grid_[cell].geometry;
  const std::vector<unsigned> &holders = parts_round_children(parent.shape, per_edge_)[child];
  const ConstBatch U = step_.kept.at(cell).U();
  SubcellStates states(n_variables_, U.size);
  for (std::size_t v = 0; v < n_variables_; ++v)
    for (std::size_t i = 0; i < U.size; ++i)
      states.U()(v, i) = U(v, holders[i]);
  const Geometry geometry = Family::of(parent.shape).child_of(parent, child);
  states.assess(*problem_.equations, grid_.dim(),
                step_.tools(parent.shape).scheme.volumes(geometry).data);

  Record record = states.extremes;
  record.push_back(1);
  std::copy_n(states.U().data, n_variables_ * U.size, std::back_inserter(record));
  return {states.mean, record};
}

std::vector<double> SubcellLimiter::constants() const
{
  const std::optional<double> size = detector_.size_of_scalar;
  return size ? std::vector{*size} : std::vector<double>();
}

void SubcellLimiter::set_constants(const std::vector<double> &constants)
{
  if (!constants.empty())
    detector_.size_of_scalar = constants.front();
}

Pack SubcellLimiter::resume(const CellBatch &batch, CellKernel &kernel,
                            const std::span<RecordReader> records)
{
  SubcellTools &tools = step_.tools(batch.element->shape);
  const std::size_t n_values = n_variables_ * tools.layout.n_cells;
  examine(batch, kernel, Mask<Pack>(true));
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    RecordReader &record = records[lane];
    if (record.n_left() > 0)
      set_lane(detector_.extremes.data(), lane, record.take(2 * n_variables_));
    if (record.n_left() != 1 + n_values)
      continue;
    const CellIndex cell = batch.cells[lane];
    SubcellStates &states = step_.next[cell] = {n_variables_, tools.layout.n_cells};
    states.stay = record.take(1).front() != 0;
    std::ranges::copy(record.take(n_values), states.U().data);
    states.assess(*problem_.equations, grid_.dim(),
                  tools.scheme.volumes(grid_[cell].geometry).data);
  }
  const Mask<Pack> limited = lanes_with_subcells(batch);
  find_states(batch, limited);
  subcell_extremes_ = detector_.extremes;
  return conclude(batch, limited);
}

Mask<Pack> SubcellLimiter::lanes_with_subcells(const CellBatch &batch) const
{
  return lanes_where(batch.cells, [&](const CellIndex cell) { return step_.next.contains(cell); });
}

std::vector<ZoneIndex> SubcellLimiter::known_troubled() const
{
  std::vector<ZoneIndex> cells;
  for (const auto &[cell, states] : step_.kept)
    if (states.stay)
      cells.push_back(cell);
  return cells;
}

Pack SubcellLimiter::judge(const CellBatch &batch, CellKernel &kernel)
{
  const Mask<Pack> limited = ladder_.lanes_from(Rung::subcells, batch.cells);
  if (any_of(limited)) {
    for (const CellIndex cell : std::span(batch.cells).first(batch.n_cells))
      if (ladder_.rung(cell) == Rung::frozen)
        step_.repair(cell, ladder_);
    adopt_subcells(batch, limited, kernel);
  }

  const Pack *mean = kernel.mean.data();
  detector_.find_negligible(mean);
  const Mask<Pack> rough = !limited && detector_.is_rough(batch, faces_);
  const Mask<Pack> is_physical =
      examine(batch, kernel, limited || rough) && kernel.is_admissible(mean, 1);
  Mask<Pack> fails = !is_physical;
  if (any_of(rough && !fails))
    fails |= detector_.oscillates(batch, rough && !fails);
  ladder_.report(batch.cells, fails && !limited, mean, Rung::subcells);

  if (any_of(limited)) {
    extend_to_boundary(batch, kernel, limited);
    const Mask<Pack> stay = !is_physical || detector_.strays(batch, subcell_extremes_.data());
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
      if (SubcellStates *states = states_[lane]) {
        states->stay = stay[lane];
        if (!states->unphysical.empty())
          ladder_.report(batch.cells[lane],
                         vector_of(states->U(), states->unphysical.front(), n_variables_));
      }
  }
  return conclude(batch, limited);
}

void SubcellLimiter::find_states(const CellBatch &batch, const Mask<Pack> &lanes)
{
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    states_[lane] = lanes[lane] ? &step_.next.at(batch.cells[lane]) : nullptr;
  for (std::size_t i = 0; i < subcell_extremes_.size(); ++i)
    subcell_extremes_[i] =
        in_lanes([i](const SubcellStates &states) { return states.extremes[i]; });
}

void SubcellLimiter::adopt_subcells(const CellBatch &batch, const Mask<Pack> &lanes,
                                    CellKernel &kernel)
{
  find_states(batch, lanes);
  SubcellTools &tools = step_.tools(batch.element->shape);
  on_subcells_.resize(n_variables_ * tools.layout.n_cells);
  for (std::size_t i = 0; i < on_subcells_.size(); ++i)
    on_subcells_[i] = in_lanes([i](const SubcellStates &states) { return states.U().data[i]; });

  const Space &space = kernel.space();
  fit_.resize(space.size());
  space.project(batch, tools.transfer.from_subcells(n_variables_, on_subcells_.data()),
                fit_.data());
  space.mean(batch, fit_.data(), mean_.data());
  for (std::size_t v = 0; v < n_variables_; ++v) {
    where(lanes, kernel.mean[v]) =
        in_lanes([v](const SubcellStates &states) { return states.mean[v]; });
    space.shift(v, kernel.mean[v] - mean_[v], fit_.data());
  }
  for (std::size_t i = 0; i < fit_.size(); ++i)
    where(lanes, kernel.solution[i]) = fit_[i];
}

// Smooth data take their extreme at the boundary, beyond the last sub-cell's mean, and no neighbour
// covers it there. Without this such a cell would never leave its sub-cells.
void SubcellLimiter::extend_to_boundary(const CellBatch &batch, CellKernel &kernel,
                                        const Mask<Pack> &limited)
{
  const Mask<Pack> lanes =
      limited && lanes_where(batch.cells, [this](const CellIndex cell) {
        return std::ranges::any_of(std::span(grid_[cell].links).first(grid_[cell].n_faces()),
                                   &Link::at_boundary);
      });
  if (!any_of(lanes))
    return;

  // As a share of the range. Slow flow has no shocks to fear, and is rough on sub-cells.
  const auto range = [this](const std::size_t v) {
    return subcell_extremes_[v] + subcell_extremes_[n_variables_ + v];
  };
  const Mask<Pack> is_nearly_incompressible = range(0) < 0.05 * abs(kernel.mean[0]);
  const Pack smooth_misfit = select(is_nearly_incompressible, Pack(0.2), Pack(0.05));

  FieldMap &to_subcells = step_.tools(batch.element->shape).transfer.to_subcells;
  const Pack *fit = to_subcells(n_variables_, kernel.stored_values(batch));
  for (std::size_t v = 0, n = to_subcells.n_results(); v < n_variables_; ++v) {
    Pack misfit = 0.;
    for (std::size_t i = v * n; i < (v + 1) * n; ++i)
      misfit = max(misfit, abs(fit[i] - on_subcells_[i]));
    const Mask<Pack> is_smooth = lanes && misfit < smooth_misfit * range(v);
    for (const std::size_t i : {v, n_variables_ + v})
      where(is_smooth, subcell_extremes_[i]) = max(subcell_extremes_[i], detector_.extremes[i]);
  }
}

Mask<Pack> SubcellLimiter::examine(const CellBatch &batch, CellKernel &kernel,
                                   const Mask<Pack> &closely)
{
  const Pack *values = kernel.stored_values(batch);
  const std::size_t n_points = batch.element->rule.size();
  Transfer &transfer = step_.tools(batch.element->shape).transfer;
  std::ranges::fill(detector_.extremes, -std::numeric_limits<double>::infinity());
  if (!all_of(closely))
    detector_.include(!closely, values, n_points);
  if (any_of(closely))
    for (FieldMap *map : {&transfer.to_vertices, &transfer.to_subcells})
      detector_.include(closely, (*map)(n_variables_, values), map->n_results());
  return kernel.is_admissible(values, n_points);
}

Pack SubcellLimiter::conclude(const CellBatch &batch, const Mask<Pack> &lanes)
{
  for (std::size_t i = 0; any_of(lanes) && i < subcell_extremes_.size(); ++i)
    where(lanes, detector_.extremes[i]) = subcell_extremes_[i];
  detector_.record(batch);
  constexpr double no_limit = std::numeric_limits<double>::infinity();
  if (!any_of(lanes))
    return no_limit;

  // The speed along a normal is estimated from those along the axes.
  Pack sweep = 0.;
  for (std::size_t f = 0; f < batch.face_areas.size(); ++f)
    sweep += batch.face_areas[f] * norm(Vector3<Pack>::generate([&](const std::size_t k) {
               return batch.face_normals(f, k) *
                      in_lanes([k](const SubcellStates &states) { return states.speeds[k]; });
             }));
  const Pack thinnest = in_lanes([](const SubcellStates &states) { return states.thinnest; });
  return select(lanes,
                2 * subcell_limit(batch.element->shape) / per_edge_ * thinnest /
                    (sweep * batch.inverse_volume),
                Pack(no_limit));
}

bool SubcellLimiter::expects_trouble() const
{
  return std::ranges::any_of(step_.next, [](const auto &entry) { return entry.second.stay; });
}

void SubcellLimiter::accept()
{
  std::swap(step_.kept, step_.next);
  detector_.accept();
}
} // namespace wavefan::pnpm
