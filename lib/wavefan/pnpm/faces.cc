#include <wavefan/pnpm/faces.h>

#include <wavefan/base/phase.h>
#include <wavefan/base/prefetch.h>
#include <wavefan/pnpm/face_parts.h>
#include <wavefan/pnpm/predictor.h>

#include <numeric>

namespace wavefan::pnpm
{
Faces::Faces(const Grid &grid, const Problem &problem, const Options options,
             const std::vector<CellBatch> &batches, const Itinerary &itinerary)
    : grid_(grid), problem_(&problem), rule_(&face_rule(grid.domain(), options.degrees)),
      inflow_rule_(options.degrees.N > 0 ? rule_ : &face_rule(grid.domain(), {0, 0})),
      times_(&flux_times(options.time_degree)), n_variables_(problem.equations->n_variables()),
      n_points_(rule_->size()), n_traces_(n_variables_ * n_trace_points()),
      n_inflows_(n_variables_ * inflow_rule_->size()),
      n_jumps_(options.has_subcells() ? n_variables_ : 0),
      faces_(grid, batches, itinerary, face_rule_degree(grid.domain(), options.degrees)),
      from_parts_(projections_from_parts(grid.domain().shapes.front(), *inflow_rule_,
                                         test_degree(grid.domain(), options.degrees))),
      end_of_outer_(itinerary.end_of_outer), traces_(grid, batches, itinerary, faces_, n_traces_),
      slots_(faces_.spare_slot + 1, n_inflows_ + n_jumps_), cure_(problem), left_(n_traces_),
      right_(n_traces_), means_(n_traces_), normals_(3 * n_trace_points()),
      events_(4 * n_trace_points()), shares_(n_trace_points()), flux_(n_traces_ + n_jumps_)
{
  for (const FaceBatch &batch : faces_.batches)
    if (batch.boundary)
      at_boundary_.push_back(&batch);
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (std::uint8_t f = 0, n = grid.faces_per_cell(); f < n; ++f)
      if (grid[c].links[f].is_split())
        split_faces_.push_back({c, f});

  const Shape face_shape = reference_cell(grid.domain().shapes.front()).face_shape;
  for (const std::vector<unsigned> &order :
       point_orders(reference_cell(face_shape), rule_->points)) {
    std::vector<unsigned> &entries = as_seen_from_left_.emplace_back(n_traces_);
    for (unsigned i = 0; i < entries.size(); ++i)
      entries[i - i % n_points_ + order[i % n_points_]] = i;
  }
}

LaneIndices Faces::slots_of(const LaneIndices &cells, const unsigned face) const
{
  LaneIndices slots;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    slots[lane] = cells[lane] * grid_.faces_per_cell() + face;
  return slots;
}

void Faces::put_traces(const LaneIndices &cells, const unsigned face, const Pack *traces)
{
  traces_.put(slots_of(cells, face), traces);
}

void Faces::put_traces(const LaneIndices &cells, const unsigned face, const unsigned part,
                       const Pack *traces)
{
  LaneIndices slots;
  std::ranges::transform(cells, slots.begin(), [&](const CellIndex cell) {
    return grid_[cell].links[face].is_split()
               ? grid_.own_number({cell, std::uint8_t(face), std::uint8_t(part)})
               : faces_.spare_slot;
  });
  traces_.put(slots, traces);
}

void Faces::get_inflow(const LaneIndices &cells, const unsigned face, const Pack &factor,
                       Pack *inflow) const
{
  slots_.gather(slots_of(cells, face), n_inflows_,
                [=](const std::size_t i, const Pack &value) { inflow[i] = factor * value; });
}

void Faces::prefetch_inflow(const LaneIndices &cells) const
{
  for (const std::uint32_t first : slots_of(cells, 0))
    prefetch(slots_[first], grid_.faces_per_cell() * slots_.length());
}

void Faces::get_jumps(const CellBatch &batch, Pack *jumps) const
{
  std::fill_n(jumps, n_jumps_, 0.);
  for (unsigned f = 0; f < batch.face_areas.size(); ++f)
    slots_.gather(
        slots_of(batch.cells, f), n_jumps_,
        [=](const std::size_t v, const Pack &jump) { jumps[v] = max(jumps[v], jump); }, n_inflows_);
}

Batch Faces::inflow(const CellSide &side)
{
  return {slots_[grid_.own_number(side)], inflow_rule_->size()};
}

void Faces::replace_jumps(const CellSide &side, const std::span<const double> jumps)
{
  std::ranges::copy(jumps, inflow(side).data + n_inflows_);
}

void Faces::join_parts(const CellIndex cell, const std::uint8_t face)
{
  const Batch whole = inflow({cell, face});
  std::fill_n(whole.data, n_inflows_ + n_jumps_, 0.);
  Batch part = inflow({cell, face, 0});
  for (const Matrix<double> &from_part : from_parts_) {
    for (std::size_t v = 0; v < n_variables_; ++v)
      for (std::size_t p = 0; p < whole.size; ++p)
        for (std::size_t q = 0; q < whole.size; ++q)
          whole(v, q) += from_part(p, q) * part(v, p);
    for (std::size_t i = n_inflows_; i < n_inflows_ + n_jumps_; ++i)
      whole.data[i] = max(whole.data[i], part.data[i]);
    part.data += slots_.length();
  }
}

void Faces::spread_means(const Records &means, const LaneIndices &cells, Packs &states) const
{
  means.gather(cells, n_variables_, [&](const std::size_t v, const Pack &mean) {
    std::fill_n(&states[v * n_trace_points()], n_trace_points(), mean);
  });
}

void Faces::spread_normals(const FaceBatch &batch)
{
  const std::size_t n = n_trace_points();
  for (std::size_t k = 0; k < 3; ++k)
    if (batch.geometry.n_columns == 1)
      std::fill_n(&normals_[k * n], n, batch.geometry(k, 0));
    else
      for (std::size_t first = 0; first < n; first += n_points_)
        std::copy_n(&batch.geometry(k, 0), n_points_, &normals_[k * n + first]);
}

void Faces::spread_events(const FaceBatch &batch, const double time, const double dt)
{
  const Strided<Pack> events{events_.data(), n_trace_points()};
  for (std::size_t t = 0; t < times_->size(); ++t) {
    for (std::size_t k = 0; k < 3; ++k)
      std::copy_n(&batch.positions(k, 0), n_points_, &events(k, t * n_points_));
    std::fill_n(&events(3, t * n_points_), n_points_, time + dt * times_->points[t][0]);
  }
}

Batch Faces::all(Packs &packs) const
{
  return as_batch(packs.data(), n_trace_points());
}

void Faces::cure_shocks(const Pack &shares)
{
  std::ranges::fill(shares_, shares);
  cure_.blend(Given::conserved, all(left_), all(right_), all(normals_), all(shares_), all(flux_));
}

void Faces::find_inflow(const FaceBatch &batch, const NumericalFlux &flux, const Step &step,
                        const Pack &shock)
{
  spread_normals(batch);
  const Mirror *mirror = nullptr;
  if (batch.boundary) {
    const BoundaryCondition &condition = problem_->boundaries[*batch.boundary];
    mirror = condition.mirror();
    // What piles up at a wall that stops a scalar has no smooth side.
    if (mirror != nullptr && problem_->equations->variables().vectors.empty()) {
      std::ranges::fill(flux_, 0.);
      std::fill_n(flux_.data() + n_inflows_, n_jumps_, std::numeric_limits<double>::infinity());
      return;
    }
    spread_means(step.means, batch.left.cells, means_);
    spread_events(batch, step.time, step.dt);
    condition.outside({all(left_), all(means_), all(normals_), all(events_)}, all(right_));
  }
  flux.evaluate(Given::conserved, all(left_), all(right_), all(normals_), all(flux_));
  if (any_of(shock > 0.))
    cure_shocks(shock);
  if (mirror != nullptr)
    mirror->seal(all(flux_));
  integrate_over_step(batch, step.dt);
  find_jumps();
}

void Faces::find_jumps()
{
  for (std::size_t v = 0; v < n_jumps_; ++v) {
    Pack jump = 0.;
    for (std::size_t i = v * n_trace_points(), end = i + n_points_; i < end; ++i)
      jump = max(jump, abs(right_[i] - left_[i]));
    flux_[n_inflows_ + v] = jump;
  }
}

void Faces::integrate_over_step(const FaceBatch &batch, const double dt)
{
  const std::size_t n_times = times_->size();
  const std::size_t n_points = n_points_;
  const double *weights = times_->weights.data();
  const Strided<const Pack> area{&batch.geometry(3, 0), 0, batch.geometry.n_columns > 1 ? 1U : 0U};
  Pack *F = flux_.data();
  for (std::size_t v = 0, n = n_variables_; v < n; ++v)
    for (std::size_t q = 0; q < n_points; ++q) {
      Pack sum = weights[0] * F[v * n_times * n_points + q];
      for (std::size_t t = 1; t < n_times; ++t)
        sum += weights[t] * F[(v * n_times + t) * n_points + q];
      F[v * n_points + q] = dt * area(0, q) * sum;
    }
  for (std::size_t v = 0; v < n_variables_ && inflow_rule_->size() < n_points; ++v)
    F[v] = std::inner_product(rule_->weights.begin(), rule_->weights.end(), F + v * n_points,
                              Pack(0.));
}

void Faces::put_inflow(const FaceBatch &batch, const LaneIndices &left, const LaneIndices &right)
{
  const Pack *inflow = flux_.data();
  const unsigned *from_left = as_seen_from_left_[batch.orientation].data();
  const std::size_t n = n_inflows_;
  const std::size_t n_turned = inflow_rule_->size() > 1 ? n : 0;
  slots_.scatter(left, n + n_jumps_,
                 [=](const std::size_t i) { return i < n ? -inflow[i] : inflow[i]; });
  if (!batch.boundary)
    slots_.scatter(right, n + n_jumps_,
                   [=](const std::size_t i) { return inflow[i < n_turned ? from_left[i] : i]; });
}

void Faces::solve_batch(const FaceBatch &batch, const Step &step)
{
  traces_.get(batch.left.slots,
              [left = left_.data()](const std::size_t i, const Pack &value) { left[i] = value; });
  if (!batch.boundary)
    traces_.get(batch.right.slots,
                [right = right_.data(), from_left = as_seen_from_left_[batch.orientation].data()](
                    const std::size_t i, const Pack &value) { right[from_left[i]] = value; });
  const ShockCells *shocks = step.shocks;
  find_inflow(batch, *problem_->flux, step,
              shocks != nullptr
                  ? max(shocks->inside(batch.left.cells), shocks->inside(batch.right.cells))
                  : Pack(0.));
  put_inflow(batch, batch.left.slots, batch.right.slots);
}

void Faces::solve_after(const std::size_t turn, const Step &step)
{
  enter(Phase::faces);
  if (turn + 1 == end_of_outer_)
    traces_.start_exchange();
  for (const FaceBatch &batch : faces_.ready_in(turn)) {
    if (&faces_.batches.back() - &batch >= 2) {
      prefetch(&batch + 2, 1);
      prefetch((&batch + 1)->geometry.entries, batch.geometry.n_rows);
    }
    solve_batch(batch, step);
  }
}

void Faces::solve_the_rest(const Step &step)
{
  enter(Phase::faces);
  traces_.finish_exchange();
  for (const FaceBatch &batch : faces_.left_over())
    solve_batch(batch, step);
  for (const CellSide &split : split_faces_)
    join_parts(split.cell, split.face);
}

void Faces::redo_at_first_order(const Step &step, const std::function<bool(CellIndex)> &chosen)
{
  for (const FaceBatch &batch : faces_.batches) {
    const auto redone =
        lanes_where(batch.left.cells, chosen) || lanes_where(batch.right.cells, chosen);
    if (!any_of(redone))
      continue;
    spread_means(step.means, batch.left.cells, left_);
    spread_means(step.means, batch.right.cells, right_);
    find_inflow(batch, *problem_->positive_flux, step, 0.);

    LaneIndices left = batch.left.slots;
    LaneIndices right = batch.right.slots;
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (!redone[lane])
        left[lane] = right[lane] = faces_.spare_slot;
    put_inflow(batch, left, right);
  }
  for (const CellSide &split : split_faces_)
    join_parts(split.cell, split.face);
}

double Faces::inflow_of_slot(const std::size_t slot, const std::size_t variable) const
{
  return std::inner_product(inflow_rule_->weights.begin(), inflow_rule_->weights.end(),
                            slots_[slot] + variable * inflow_rule_->size(), 0.);
}

double Faces::total_inflow(const CellIndex cell, const unsigned face,
                           const std::size_t variable) const
{
  return inflow_of_slot(cell * grid_.faces_per_cell() + face, variable);
}

Outflow Faces::outflow() const
{
  Outflow outflow;
  for (const FaceBatch *batch : at_boundary_)
    for (unsigned v = 0; v < n_variables_; ++v) {
      double inflow = 0;
      for (std::size_t lane = 0; lane < batch->n_faces; ++lane)
        inflow += inflow_of_slot(batch->left.slots[lane], v);
      outflow.add(batch->boundary.value_or(0), v, -inflow);
    }
  return outflow;
}

double Faces::boundary_crossing_time(const double time)
{
  const auto first_time = [this](Packs &packs) {
    return as_batch(packs.data(), n_points_, n_trace_points());
  };
  Pack shortest = std::numeric_limits<double>::infinity();
  for (const FaceBatch *batch : at_boundary_) {
    const StateFunction *state = problem_->boundaries[batch->boundary.value_or(0)].prescribed();
    if (state == nullptr)
      continue;
    spread_normals(*batch);
    spread_events(*batch, time, 0);
    state->checked_conserved(first_time(events_), first_time(right_));
    problem_->equations->max_speeds(first_time(right_), 1, first_time(normals_), first_time(flux_));
    for (std::size_t q = 0; q < n_points_; ++q)
      shortest = min(shortest, batch->cell_depth / abs(flux_[q]));
  }
  return least_lane(shortest);
}
} // namespace wavefan::pnpm
