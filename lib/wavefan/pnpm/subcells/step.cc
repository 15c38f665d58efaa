#include <wavefan/pnpm/subcells/step.h>

#include <wavefan/base/phase.h>
#include <wavefan/scheme/repair.h>

#include <numeric>
#include <set>

namespace wavefan::pnpm
{
SubcellStep::SubcellStep(const Discretisation &cells, Terms &terms, SpatialOperator &spatial,
                         const State &old, State &candidate, const unsigned per_edge)
    : cells_(cells), grid_(cells.grid), terms_(terms), equations_(terms.equations),
      spatial_(spatial), old_(old), candidate_(candidate), n_variables_(cells.variables.n),
      outer_faces_(grid_, terms, per_edge, [this](const CellIndex cell) { return layer_of(cell); }),
      on_face_(reference_cell(grid_.domain().shapes.front()).face_shape,
               face_rule_degree(grid_.domain(), cells.options.degrees), cells.options.degrees.N,
               per_edge),
      places_(grid_.n_owned()), old_batch_(cells), done_(grid_.n_known())
{
  for (const Shape shape : grid_.domain().shapes)
    tools_.try_emplace(shape, shape, terms, cells.options.degrees, per_edge);
  for (const CellBatch &batch : cells.batches)
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
      places_[batch.cells[lane]] = batch.number * n_lanes + lane;

  const Matrix<double> fit = on_face_.from_subcells.as_matrix();
  if (terms.cells.has_products())
    seam_.emplace(equations_, reference_cell(grid_.domain().shapes.front()).face_shape,
                  face_rule_degree(grid_.domain(), cells.options.degrees), per_edge, fit);

  // A face's inflow counts its whole area at each point.
  to_face_points_ = {fit.n_columns(), fit.n_rows(), [&](const std::size_t s, const std::size_t q) {
                       return double(fit.n_columns()) * fit(q, s);
                     }};
  from_face_points_ = on_face_.to_subcells.as_matrix();
}

void SubcellStep::begin(const TimeStep &step, const std::span<const double> psi_decays)
{
  step_ = step;
  psi_decays_ = psi_decays;
  is_first_round_ = true;

  const auto is_starting = [this](const auto &entry) { return starts(entry.first); };
  std::erase_if(candidate_.subcells, is_starting);
  std::erase_if(work_, is_starting);
  for (CellIndex c = 0; c < done_.size(); ++c)
    if (done_[c] > Fallback::none && starts(c))
      done_[c] = Fallback::none;
  for (auto &[cell, work] : work_)
    if (step.is_halfway(grid_.cluster(cell)))
      work.first_inflow = work.inflow;
}

bool SubcellStep::is_solved_anew(const CellIndex cell, const CellIndex other,
                                 const TroubledCells &troubled) const
{
  const auto has_news = [&](const CellIndex c) {
    return c != no_cell && troubled[c] > (is_first_round_ ? Fallback::none : done_[c]);
  };
  return (has_news(cell) || has_news(other)) &&
         (starts(cell) || (other != no_cell && starts(other)));
}

std::set<CellIndex> SubcellStep::find_touched(const TroubledCells &troubled) const
{
  std::set<CellIndex> touched;
  for (CellIndex c = 0; c < done_.size(); ++c)
    if (troubled[c] > done_[c]) {
      touched.insert(c);
      grid_.for_each_neighbour(c, [&](const CellIndex other) { touched.insert(other); });
    } else if (is_first_round_ && troubled[c] > Fallback::none)
      grid_.for_each_neighbour(c, [&](const CellIndex other) {
        if (starts(other))
          touched.insert({c, other});
      });
  touched.erase(touched.lower_bound(grid_.n_owned()), touched.end());
  return touched;
}

std::vector<std::size_t> SubcellStep::redo(const TroubledCells &troubled)
{
  const auto is_troubled = [&](const CellIndex c) { return troubled[c] > Fallback::none; };
  const std::set<CellIndex> touched = find_touched(troubled);

  // Their old states on sub-cells, batch by batch.
  std::map<std::size_t, std::vector<CellIndex>> newcomers;
  std::vector<std::size_t> changed;
  for (const CellIndex c : touched) {
    changed.push_back(batch_of(c).number);
    if (!work_.contains(c))
      newcomers[changed.back()].push_back(c);
  }
  for (const auto &[batch, cells] : newcomers)
    begin_work(cells_.batches[batch], cells, troubled);

  // The step inside each cell. The first exchange brings means, and the second traces.
  outer_faces_.exchange(is_troubled);
  for (const CellIndex c : touched)
    if (troubled[c] > done_[c])
      advance_inside(c, troubled[c] >= Fallback::first_order);
  outer_faces_.exchange(is_troubled);

  // The faces between cells, whose inflow then completes the step.
  const OuterFaces::TakeInflow take = [&](const CellSide &side, const ConstBatch inflow,
                                          const std::span<const double> jumps) {
    std::ranges::copy(jumps, spatial_.faces().jumps(side).begin());
    take_inflow(side, inflow, is_troubled(side.cell));
    if (side.is_part())
      spatial_.faces().join_parts(side.cell, side.face);
  };
  for (const CellIndex c : touched)
    grid_.for_each_side(c, [&](const CellSide &side) {
      if (const CellIndex other = grid_.opposite(side).cell;
          is_solved_anew(c, other, troubled) && (!grid_.owns(other) || outer_faces_.is_left(side)))
        outer_faces_.solve(side, step_.now() + 0.5 * step_.step_of(grid_.cluster(c)), take);
    });

  for (const CellIndex c : touched)
    if (is_troubled(c) && step_.forms(batch_of(c)))
      add_inflow(c);
  is_first_round_ = false;
  for (CellIndex c = 0; c < done_.size(); ++c)
    done_[c] = troubled[c];
  return changed;
}

void SubcellStep::begin_work(const CellBatch &batch, const std::vector<CellIndex> &cells,
                             const TroubledCells &troubled)
{
  SubcellTools &own = tools(batch.element->shape);
  ConstPackBatch on_subcells;
  std::vector<CellIndex> sound;
  for (const CellIndex c : cells) {
    const bool has_subcells = old_.subcells.contains(c);
    if (!has_subcells && on_subcells.size == 0) {
      old_batch_.load(batch, old_.coefficients);
      on_subcells = own.transfer.to_subcells(old_batch_.values());
    }
    Work &work = work_[c];
    work.old = has_subcells ? old_.subcells.at(c) : project(c, on_subcells);
    work.layer = Buffer(OuterLayer::n_components(terms_, grid_.dim()), own.layout.n_outer_sides);
    own.scheme.show_means(grid_[c].geometry, work.old.U, dt_in(c), layer_of(c));
    if (troubled[c] == Fallback::none)
      sound.push_back(c);
  }
  if (!sound.empty())
    show_traces(batch, sound);
}

SubcellStates SubcellStep::project(const CellIndex cell, const ConstPackBatch on_subcells)
{
  SubcellStates states(cells_.variables, on_subcells.size);
  copy_lane(on_subcells.all(), lane_of(cell), states.U.all());
  MusclHancock &scheme = tools(grid_[cell].shape()).scheme;
  states.shift_to(old_.means[cell], batch_of(cell).is_even ? std::span<const double>()
                                                           : scheme.volumes(grid_[cell].geometry));
  states.squeeze(equations_, old_.means[cell]);
  return states;
}

void SubcellStep::show_traces(const CellBatch &batch, const std::vector<CellIndex> &cells)
{
  spatial_.predict(old_, batch, step_); // the sweep's traces are gone
  enter(Phase::limiter);

  // Their means over the step, for each variable of each face in turn.
  const std::size_t n_faces = batch.element->reference.n_faces();
  const std::vector<double> &weights = flux_times(cells_.options.time_degree).weights;
  const PackBuffer means(n_faces * n_variables_, batch.element->face_rule.size());
  for (std::size_t f = 0; f < n_faces; ++f)
    for (std::size_t t = 0; t < weights.size(); ++t) {
      const PackBatch sum = means.slice(f * n_variables_, n_variables_);
      add_scaled(sum, weights[t], spatial_.kernel(batch).traces(f).part(t * sum.size, sum.size),
                 sum);
    }
  const ConstPackBatch on_subfaces = on_face_.to_subcells(means);

  const std::size_t n = on_subfaces.size;
  const Buffer U(cells_.variables, n_faces * n), is_physical(1, U.size);
  for (const CellIndex c : cells) {
    const OuterLayer layer = layer_of(c);
    for (std::size_t f = 0; f < n_faces; ++f)
      for (std::size_t v = 0; v < n_variables_; ++v)
        copy_lane(on_subfaces[f * n_variables_ + v], lane_of(c), U[v].subspan(f * n, n));
    if (seam_) {
      Buffer &trace = work_.at(c).trace = Buffer(means.components, means.size);
      copy_lane(means.all(), lane_of(c), trace.all());
    }
    equations_.assess(U, 0, layer.traces(), is_physical);
    for (std::size_t i = 0; i < U.size; ++i)
      if (is_physical(0, i) == 0)
        copy(layer.means().part(i, 1), layer.traces().part(i, 1));
  }
  if (terms_.diffusive_faces)
    show_diffusion(batch, cells);
}

void SubcellStep::show_diffusion(const CellBatch &batch, const std::vector<CellIndex> &cells)
{
  const ConstPackBatch on_subfaces =
      on_face_.to_subcells(spatial_.kernel(batch).diffusive_traces());
  const std::size_t n = on_subfaces.size;
  for (const CellIndex c : cells) {
    const Batch shown = layer_of(c).diffusion();
    for (std::size_t f = 0; f < batch.element->reference.n_faces(); ++f)
      for (std::size_t i = 0; i < shown.components.n; ++i)
        copy_lane(on_subfaces[f * shown.components.n + i], lane_of(c), shown[i].subspan(f * n, n));
  }
}

void SubcellStep::advance_inside(const CellIndex cell, const bool at_first_order)
{
  Work &work = work_.at(cell);
  const bool is_split = std::ranges::any_of(grid_[cell].links, &Link::is_split);
  if (work.inflow.components.n == 0) {
    work.inflow = Buffer(n_variables_, (is_split ? grid_.n_parts() : 1) * work.layer.size);
    if (!starts(cell))
      inherit_inflow(cell);
  }

  const double time = step_.start_of(grid_.cluster(cell));
  work.with_inner_terms = Buffer(cells_.variables, work.old.U.size);
  const std::span volumes =
      tools(grid_[cell].shape())
          .scheme.advance(grid_[cell].geometry, work.old.U, outer_faces_.beyond(cell, time),
                          at_first_order, time, dt_in(cell), layer_of(cell), work.with_inner_terms);
  work.relaxes_last = at_first_order && terms_.cells.are_stiff;
  work.volumes.assign(volumes.begin(), volumes.end());
}

void SubcellStep::inherit_inflow(const CellIndex cell)
{
  const auto spread_out = [this](const ConstBatch at_points, const Batch on_subfaces) {
    for (std::size_t v = 0; v < n_variables_; ++v)
      for (std::size_t s = 0; s < on_subfaces.size; ++s)
        on_subfaces(v, s) = std::inner_product(at_points[v].begin(), at_points[v].end(),
                                               &from_face_points_(s, 0), 0.) /
                            double(on_subfaces.size);
  };

  Work &work = work_.at(cell);
  work.first_inflow = work.inflow;
  grid_.for_each_side(cell, [&](const CellSide &side) {
    spread_out(spatial_.faces().inflow_in_first_half(side), part_for(side, work.first_inflow));
    spread_out(spatial_.faces().inflow(side), part_for(side, work.inflow));
  });
}

Batch SubcellStep::part_for(const CellSide &side, const Batch &inflow) const
{
  const std::size_t n = to_face_points_.n_rows();
  const std::size_t number =
      (side.is_part() ? side.part : 0) * grid_[side.cell].n_faces() + side.face;
  return inflow.part(number * n, n);
}

void SubcellStep::take_inflow(const CellSide &side, const ConstBatch inflow, const bool is_troubled)
{
  if (is_troubled)
    copy(inflow, part_for(side, work_.at(side.cell).inflow));

  spatial_.faces().drop_lift(side);

  // A troubled cell's polynomial is not used, and its faces count only for the outflow.
  const Batch at_points = spatial_.faces().inflow(side);
  for (std::size_t v = 0; v < n_variables_; ++v) {
    std::ranges::fill(at_points[v],
                      is_troubled ? std::reduce(inflow[v].begin(), inflow[v].end()) : 0.);
    if (!is_troubled)
      for (std::size_t s = 0; s < inflow.size; ++s)
        for (std::size_t q = 0; q < at_points.size; ++q)
          at_points(v, q) += to_face_points_(s, q) * inflow(v, s);
  }
  if (const Work &work = work_.at(side.cell); seam_ && !is_troubled)
    seam_->add_product(grid_[side.cell].geometry, side,
                       work.trace.slice(side.face * n_variables_, n_variables_),
                       layer_of(side.cell).traces().part(side.face * inflow.size, inflow.size),
                       outer_faces_.holders(side), at_points);
}

void SubcellStep::add_inflow(const CellIndex cell)
{
  const SubcellLayout &at = tools(grid_[cell].shape()).layout;
  const Work &work = work_.at(cell);
  SubcellStates &states =
      candidate_.subcells.try_emplace(cell, cells_.variables, at.n_cells).first->second;
  const Batch U = states.U;
  copy(work.with_inner_terms, U);
  const auto add = [&](const Batch &all, const double dt) {
    grid_.for_each_side(cell, [&](const CellSide &side) {
      const ConstBatch inflow = part_for(side, all);
      for (std::size_t i = 0; i < inflow.size; ++i) {
        const std::size_t inner =
            at.outer_cells[side.face * inflow.size + outer_faces_.holders(side)[i]];
        const double factor = dt / work.volumes[inner];
        for (std::size_t v = 0; v < n_variables_; ++v)
          U(v, inner) += factor * inflow(v, i);
      }
    });
  };
  if (!starts(cell))
    add(work.first_inflow, 0.5 * dt_in(cell));
  add(work.inflow, (starts(cell) ? 1 : 0.5) * dt_in(cell));

  if (work.relaxes_last)
    tools(grid_[cell].shape())
        .scheme.relax(grid_[cell].geometry, step_.start_of(grid_.cluster(cell)), dt_in(cell), U);
  if (equations_.variables().magnetic_field)
    for (double &psi : U[equations_.variables().psi()])
      psi *= psi_decays_[grid_.cluster(cell)];
  states.assess(equations_, grid_.dim(), work.volumes);
}

void SubcellStep::repair(const TroubledCells &troubled, Statistics &statistics)
{
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    if (troubled[c] == Fallback::repair) {
      const Work &work = work_.at(c);
      SubcellStates &states = candidate_.subcells.at(c);
      for (const std::size_t i : states.unphysical)
        wavefan::repair(equations_, work.old.U.part(i, 1), states.U.part(i, 1), work.volumes[i],
                        statistics);
      states.assess(equations_, grid_.dim(), work.volumes);
    }
}
} // namespace wavefan::pnpm
