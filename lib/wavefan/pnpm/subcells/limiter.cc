#include <wavefan/pnpm/subcells/limiter.h>

#include <list>
#include <wavefan/mesh/geometry/family.h>
#include <wavefan/pnpm/subcells/initial_jumps.h>
#include <wavefan/scheme/shores.h>

namespace wavefan::pnpm
{
SubcellLimiter::SubcellLimiter(const Discretisation &cells, Terms &terms, SpatialOperator &spatial,
                               State &old, State &candidate)
    : grid_(cells.grid), terms_(terms), faces_(spatial.faces()), old_(old), candidate_(candidate),
      variables_(cells.variables),
      per_edge_(subcells_per_edge(grid_.domain().shapes, cells.options.degrees)),
      subcells_(cells, terms, spatial, old, candidate, per_edge_),
      detector_(cells, terms.equations, old), on_subcells_(variables_), fit_(cells),
      subcell_extremes_(detector_.extremes),
      levels_banks_(terms.equations.variables().bed &&
                    cells.options.degrees.N < cells.options.degrees.M)
{}

Pack SubcellLimiter::start(BatchState &u, const ConstPackBatch values)
{
  const CellBatch &batch = *u.batch;
  SubcellTools &tools = subcells_.tools(batch.element->shape);
  Mask<Pack> is_physical = examine(u, Mask<Pack>(true));
  is_physical &= !has_shore(detector_.extremes);
  const Packs &negligible = detector_.find_negligible(u.mean);

  const Buffer own_values(variables_, values.size);
  for (std::size_t lane = 0; lane < batch.n_cells; ++lane) {
    const Geometry &cell = grid_[batch.cells[lane]].geometry;
    copy_lane(values.all(), lane, own_values.all());
    if (is_physical[lane] && !jumps_inside(terms_.problem.start(), cell, batch.element->rule,
                                           own_values, vector_of(as_batch(negligible), lane)))
      continue;
    SubcellStates &states = candidate_.subcells[batch.cells[lane]] =
        SubcellStates(variables_, tools.layout.n_cells);
    average_on_subcells(terms_.problem, cell, tools.layout.mesh, states.U);
    states.assess(terms_.equations, grid_.dim(), tools.scheme.volumes(cell));
    states.stay = true;
  }

  const Mask<Pack> limited = lanes_with_subcells(batch);
  if (any_of(limited))
    adopt_subcells(u, limited);
  return conclude(batch, limited);
}

// Sub-cells have straight edges, so in a curved cell those of the children fill a little more or
// less than the one that holds them. What is left over from some goes to the others. That mixes
// states convexly, and keeps the totals.
Buffer SubcellLimiter::fitted_to_children(const CellIndex cell)
{
  const Geometry &parent = grid_[cell].geometry;
  const Family &family = Family::of(parent.shape);
  MusclHancock &scheme = subcells_.tools(parent.shape).scheme;
  Buffer U = old_.subcells.at(cell).U;

  std::vector<double> filled(U.size);
  for (unsigned child = 0; child < family.n_children(); ++child) {
    const std::vector<unsigned> &holders = parts_round_children(parent.shape, per_edge_)[child];
    const std::span volumes = scheme.volumes(family.child_of(parent, child));
    for (std::size_t i = 0; i < U.size; ++i)
      filled[holders[i]] += volumes[i];
  }

  const std::span volumes = scheme.volumes(parent);
  for (std::size_t v = 0; v < variables_.n; ++v) {
    double volume_left = 0, amount_left = 0;
    for (std::size_t i = 0; i < U.size; ++i) {
      volume_left += max(volumes[i] - filled[i], 0.);
      amount_left += max(volumes[i] - filled[i], 0.) * U(v, i);
    }
    if (volume_left > 0)
      for (std::size_t i = 0; i < U.size; ++i)
        U(v, i) += max(1 - volumes[i] / filled[i], 0.) * (amount_left / volume_left - U(v, i));
  }
  return U;
}

std::vector<SubcellStates> SubcellLimiter::split(const CellIndex cell)
{
  const Geometry &parent = grid_[cell].geometry;
  const Buffer U = parent.is_curved() ? fitted_to_children(cell) : old_.subcells.at(cell).U;
  std::vector<SubcellStates> children;
  for (const std::vector<unsigned> &holders : parts_round_children(parent.shape, per_edge_)) {
    const Geometry child = Family::of(parent.shape).child_of(parent, children.size());
    SubcellStates &states = children.emplace_back(variables_, U.size);
    for (std::size_t i = 0; i < U.size; ++i)
      copy(U.part(holders[i], 1), states.U.part(i, 1));
    states.assess(terms_.equations, grid_.dim(),
                  subcells_.tools(parent.shape).scheme.volumes(child));
    if (levels_banks_)
      states.mean = with_level_banks(states, child).mean;
  }
  return children;
}

Pack SubcellLimiter::resume(BatchState &u, const std::span<RecordReader> records)
{
  const CellBatch &batch = *u.batch;
  SubcellTools &tools = subcells_.tools(batch.element->shape);
  const std::size_t n_values = variables_.n * tools.layout.n_cells;
  examine(u, Mask<Pack>(true));
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    RecordReader &record = records[lane];
    if (record.n_left() > 0)
      set_lane(detector_.extremes, lane, record.take(detector_.extremes.size()));
    if (record.n_left() != 1 + n_values)
      continue;
    const CellIndex cell = batch.cells[lane];
    SubcellStates &states = candidate_.subcells[cell] =
        SubcellStates(variables_, tools.layout.n_cells);
    states.stay = record.take(1).front() != 0;
    std::ranges::copy(record.take(n_values), states.U.all().begin());
    states.assess(terms_.equations, grid_.dim(), tools.scheme.volumes(grid_[cell].geometry));
  }

  const Mask<Pack> limited = lanes_with_subcells(batch);
  find_states(batch, limited);
  subcell_extremes_ = detector_.extremes;
  return conclude(batch, limited);
}

Mask<Pack> SubcellLimiter::has_shore(const Packs &extremes) const
{
  Mask<Pack> found(false);
  for (const unsigned v : depths_of(terms_.equations.variables()))
    found |= is_shore(-extremes[variables_.n + v], extremes[v]);
  return found;
}

Mask<Pack> SubcellLimiter::lanes_with_subcells(const CellBatch &batch) const
{
  return lanes_where(batch.cells,
                     [&](const CellIndex cell) { return candidate_.subcells.contains(cell); });
}

Pack SubcellLimiter::adopt_and_judge(BatchState &u, TroubledCells &troubled)
{
  const CellBatch &batch = *u.batch;
  const Mask<Pack> limited = troubled.lanes_from(Fallback::subcells, batch.cells);
  if (any_of(limited))
    adopt_subcells(u, limited);

  detector_.find_negligible(u.mean);
  const Mask<Pack> rough = !limited && detector_.is_rough(batch, faces_);
  const Mask<Pack> is_physical =
      examine(u, limited || rough) && are_physical(terms_.equations, u.mean);
  Mask<Pack> fails = !is_physical || has_shore(detector_.extremes);
  if (any_of(rough && !fails))
    fails |= detector_.oscillates(batch, rough && !fails);
  for_lanes(fails && !limited, [&](const std::size_t lane) {
    troubled.failures.push_back({batch.cells[lane], vector_of(u.mean, lane), Fallback::subcells});
  });

  if (any_of(limited)) {
    extend_to_boundary(u, limited);
    const Mask<Pack> stay =
        fails || has_shore(subcell_extremes_) || detector_.strays(batch, subcell_extremes_);
    for_lanes(limited && first_lanes(batch.n_cells), [&](const std::size_t lane) {
      SubcellStates &states = *states_[lane];
      states.stay = stay[lane];
      if (!states.unphysical.empty())
        troubled.failures.push_back({batch.cells[lane],
                                     vector_of(states.U, states.unphysical.front()),
                                     Fallback::first_order});
    });
  }
  return conclude(batch, limited);
}

void SubcellLimiter::find_states(const CellBatch &batch, const Mask<Pack> &lanes)
{
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    states_[lane] = lanes[lane] ? &candidate_.subcells.at(batch.cells[lane]) : nullptr;
  for (std::size_t i = 0; i < subcell_extremes_.size(); ++i)
    subcell_extremes_[i] =
        in_lanes([i](const SubcellStates &states) { return states.extremes[i]; });
}

void SubcellLimiter::adopt_subcells(BatchState &u, const Mask<Pack> &lanes)
{
  const CellBatch &batch = *u.batch;
  find_states(batch, lanes);
  const auto own_states = states_;
  std::list<SubcellStates> levelled;
  for (std::size_t lane = 0; lane < n_lanes && levels_banks_; ++lane)
    if (states_[lane] != nullptr)
      states_[lane] = &levelled.emplace_back(
          with_level_banks(*states_[lane], grid_[batch.cells[lane]].geometry));
  SubcellTools &tools = subcells_.tools(batch.element->shape);
  on_subcells_.resize(tools.layout.n_cells);
  for (std::size_t i = 0; i < on_subcells_.all().size(); ++i)
    on_subcells_.data[i] = in_lanes([i](const SubcellStates &states) { return states.U.data[i]; });

  fit_.move_to(batch);
  batch.space->project(batch, tools.transfer.from_subcells(on_subcells_), fit_.coefficients);
  fit_.update_mean();
  for (std::size_t v = 0; v < variables_.n; ++v) {
    where(lanes, u.mean(v, 0)) =
        in_lanes([v](const SubcellStates &states) { return states.mean[v]; });
    batch.space->shift(v, u.mean(v, 0) - fit_.mean(v, 0), fit_.coefficients);
  }
  for (std::size_t i = 0; i < u.coefficients.size(); ++i)
    where(lanes, u.coefficients[i]) = fit_.coefficients[i];
  states_ = own_states;
}

// A neighbour's reconstruction must see a level lake in this cell, whose banks are higher.
SubcellStates SubcellLimiter::with_level_banks(SubcellStates states, const Geometry &cell)
{
  level_banks(terms_.equations.variables(), states.U);
  states.assess(terms_.equations, grid_.dim(), subcells_.tools(cell.shape).scheme.volumes(cell));
  return states;
}

// Smooth data take their extreme at the boundary, beyond the last sub-cell's mean, and no neighbour
// covers it there. Without this such a cell would never leave its sub-cells.
void SubcellLimiter::extend_to_boundary(BatchState &u, const Mask<Pack> &limited)
{
  const CellBatch &batch = *u.batch;
  const Mask<Pack> lanes =
      limited && lanes_where(batch.cells, [this](const CellIndex cell) {
        return std::ranges::any_of(std::span(grid_[cell].links).first(grid_[cell].n_faces()),
                                   &Link::at_boundary);
      });
  if (!any_of(lanes))
    return;

  // As a share of the range. Slow flow has no shocks to fear, and is rough on sub-cells.
  const auto range = [this](const std::size_t v) {
    return subcell_extremes_[v] + subcell_extremes_[variables_.n + v];
  };
  const unsigned density = terms_.equations.variables().density;
  const Mask<Pack> is_nearly_incompressible = range(density) < 0.05 * abs(u.mean(density, 0));
  const Pack smooth_misfit = select(is_nearly_incompressible, Pack(0.2), Pack(0.05));

  const ConstPackBatch fit = subcells_.tools(batch.element->shape).transfer.to_subcells(u.values());
  for (std::size_t v = 0; v < variables_.n; ++v) {
    Pack misfit = 0.;
    for (std::size_t i = 0; i < fit.size; ++i)
      misfit = max(misfit, abs(fit(v, i) - on_subcells_(v, i)));
    const Mask<Pack> is_smooth = lanes && misfit < smooth_misfit * range(v);
    for (const std::size_t i : {v, variables_.n + v})
      where(is_smooth, subcell_extremes_[i]) = max(subcell_extremes_[i], detector_.extremes[i]);
  }
}

Mask<Pack> SubcellLimiter::examine(BatchState &u, const Mask<Pack> &closely)
{
  const ConstPackBatch values = u.values();
  Transfer &transfer = subcells_.tools(u.batch->element->shape).transfer;
  std::ranges::fill(detector_.extremes, -std::numeric_limits<double>::infinity());
  if (!all_of(closely))
    detector_.include(!closely, values);
  if (any_of(closely))
    for (FieldMap *map : {&transfer.to_vertices, &transfer.to_subcells})
      detector_.include(closely, (*map)(values));
  return are_physical(terms_.equations, values);
}

Pack SubcellLimiter::conclude(const CellBatch &batch, const Mask<Pack> &lanes)
{
  if (any_of(lanes))
    for (std::size_t i = 0; i < subcell_extremes_.size(); ++i)
      where(lanes, detector_.extremes[i]) = subcell_extremes_[i];
  candidate_.extremes.scatter(batch.cells, detector_.extremes);
  if (!any_of(lanes))
    return no_limit;

  // The speed along a normal is estimated from those along the axes.
  std::array<Pack, max_faces> speeds;
  for (std::size_t f = 0; f < batch.cfl.areas.size(); ++f)
    speeds[f] = norm(Vector3<Pack>::generate([&](const std::size_t k) {
      return batch.face_normals(3 * f + k, 0) *
             in_lanes([k](const SubcellStates &states) { return states.speeds[k]; });
    }));
  CflGeometry thinnest = batch.cfl;
  thinnest.courant = 2 * subcell_limit(batch.element->shape) / per_edge_;
  if (!batch.is_affine)
    for_lanes(lanes, [&](const std::size_t lane) {
      thinnest.courant[lane] *=
          subcells_.tools(batch.element->shape).scheme.thinnest(grid_[batch.cells[lane]].geometry);
    });
  return select(lanes, terms_.stable_step(thinnest, as_batch(speeds)).waves, Pack(no_limit));
}
} // namespace wavefan::pnpm
