#include <wavefan/pnpm/faces/faces.h>

#include <wavefan/base/phase.h>
#include <wavefan/pnpm/faces/mortars.h>
#include <wavefan/pnpm/faces/vortex_damping.h>
#include <wavefan/pnpm/predictor.h>

#include <numeric>

namespace wavefan::pnpm
{
Faces::Faces(const Discretisation &cells, Terms &terms, const BatchOrder &order)
    : cells_(cells), grid_(cells.grid), terms_(terms),
      rule_(face_rule(grid_.domain(), cells.options.degrees)),
      inflow_rule_(cells.options.degrees.N > 0 ? rule_ : face_rule(grid_.domain(), {0, 0})),
      times_(flux_times(cells.options.time_degree)), n_variables_(cells.variables.n),
      n_inflows_(n_variables_ * inflow_rule_.size()),
      n_jumps_(cells.options.has_subcells() ? n_variables_ : 0),
      stability_limit_(stability_limit(grid_.domain().shapes.front(), cells.options.degrees)),
      damps_vortices_(grid_.domain().is_revolved &&
                      grid_.domain().shapes.front() == Shape::triangle &&
                      cells.options.degrees.N < cells.options.degrees.M),
      faces_(grid_, cells.batches, order, face_rule_degree(grid_.domain(), cells.options.degrees)),
      split_faces_(grid_.n_clusters()),
      from_parts_(projections_from_parts(grid_.domain().shapes.front(), inflow_rule_,
                                         test_degree(grid_.domain(), cells.options.degrees))),
      left_(cells.variables, times_.size() * rule_.size()), right_(left_), left_means_(left_),
      normals_(3, left_.size), xt_(4, left_.size), shock_(1, left_.size),
      fluxes_(n_variables_, left_.size), slot_(n_inflows_ + n_jumps_),
      products_(terms.cells.has_products() ? n_variables_ : 0, left_.size),
      losses_(terms.cells.has_products() ? n_inflows_ : 0),
      traces_(grid_, cells.batches, order, faces_, left_.all().size()),
      slots_(faces_.spare_slot + 1, slot_.size(), grid_.n_clusters() > 1)
{
  for (const FaceBatch &batch : faces_.batches)
    if (batch.boundary)
      at_boundary_.push_back(&batch);
  boundary_steps_.assign(at_boundary_.size(), no_limit);

  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    for (std::uint8_t f = 0, n = grid_.faces_per_cell(); f < n; ++f)
      if (grid_[c].links[f].is_split()) {
        Cluster fastest = grid_.cluster(c);
        grid_.for_each_side(c, f, [&](const CellSide &part) {
          fastest = min(fastest, grid_.cluster(grid_.opposite(part).cell));
        });
        split_faces_[fastest].push_back({c, f});
      }

  std::size_t n_entries = left_.all().size();
  if (const Diffusion *diffusion = terms.cells.diffusion()) {
    diffusion_.emplace(cells, terms, order, faces_);
    n_entries =
        max<std::size_t>(n_entries, rule_.size() * DiffusiveTraces<Pack>::n_components(
                                                       *diffusion, grid_.domain().n_directions()));
  }
  const Shape face_shape = reference_cell(grid_.domain().shapes.front()).face_shape;
  for (const std::vector<unsigned> &points :
       point_orders(reference_cell(face_shape), rule_.points)) {
    std::vector<unsigned> &entries = as_seen_from_left_.emplace_back(n_entries);
    for (unsigned i = 0, n = rule_.size(); i < entries.size(); ++i)
      entries[i - i % n + points[i % n]] = i;
  }
}

void Faces::put_traces(const Trace kind, const Span span, const LaneIndices &cells,
                       const unsigned face, const ConstPackBatch traces)
{
  traces_of(kind).put(slots_of(cells, face), traces, span);
}

void Faces::put_traces(const Trace kind, const Span span, const LaneIndices &cells,
                       const unsigned face, const unsigned part, const ConstPackBatch traces)
{
  LaneIndices slots;
  std::ranges::transform(cells, slots.begin(), [&](const CellIndex cell) {
    return grid_[cell].links[face].is_split()
               ? grid_.own_number({cell, std::uint8_t(face), std::uint8_t(part)})
               : faces_.spare_slot;
  });
  traces_of(kind).put(slots, traces, span);
}

void Faces::begin(const Beat &beat)
{
  const unsigned next = beat.n_starting(grid_.n_clusters());
  halfway_ = next < grid_.n_clusters() ? std::optional<Cluster>(next) : std::nullopt;

  const auto keep = [this](const std::uint32_t slot) {
    slots_.keep_first_half(slot);
    if (diffusion_)
      diffusion_->lifts().keep_first_half(slot);
  };
  for (const CellBatch &batch : cells_.batches_of(next, next + 1))
    for (std::uint8_t f = 0, n = batch.is_on_rim ? batch.areas.size() : 0; f < n; ++f) {
      std::ranges::for_each(slots_of(batch.cells, f), keep);
      if (!batch.is_split.empty())
        for (const CellIndex cell : batch.cells)
          grid_.for_each_side(cell, f, [&](const CellSide &side) { keep(grid_.own_number(side)); });
    }
}

void Faces::prepare(const Cluster k, const Beat &beat)
{
  if (k + 1U == grid_.n_clusters() || !beat.is_halfway(k + 1))
    return;
  traces_.move_on(k + 1);
  if (diffusion_)
    diffusion_->traces.move_on(k + 1);
}

void Faces::send_traces(const Cluster k)
{
  traces_.start_exchange(k);
  if (diffusion_)
    diffusion_->traces.start_exchange(k);
}

void Faces::solve_after(const std::size_t turn, const Step &step)
{
  enter(Phase::faces);
  for (const FaceBatch &batch : faces_.ready_in(turn)) {
    if (&faces_.batches.back() - &batch >= 2) {
      prefetch(&batch + 2, 1);
      prefetch((&batch + 1)->geometry.entries, batch.geometry.n_rows);
    }
    solve_batch(batch, step);
  }
}

void Faces::solve_the_rest(const Cluster k, const Step &step)
{
  enter(Phase::faces);
  traces_.finish_exchange(k);
  if (diffusion_)
    diffusion_->traces.finish_exchange(k);
  for (const FaceBatch &batch : faces_.left_over(k))
    solve_batch(batch, step);
  join_split_faces(k);
}

void Faces::join_split_faces(const Cluster k)
{
  for (const CellSide &split : split_faces_[k])
    join_parts(split.cell, split.face);
}

void Faces::solve_batch(const FaceBatch &batch, const Step &step)
{
  traces_.get(batch.left.slots,
              [left = left_.all()](const std::size_t i, const Pack &value) { left[i] = value; });
  if (!batch.boundary)
    traces_.get(batch.right.slots,
                [right = right_.all(), from_left = as_seen_from_left_[batch.orientation].data()](
                    const std::size_t i, const Pack &value) { right[from_left[i]] = value; });

  Pack shock = 0.;
  if (step.shocks != nullptr)
    shock = max(step.shocks->positive_share(batch.left.cells),
                step.shocks->positive_share(batch.right.cells));
  if (step.fallen != nullptr)
    where(step.fallen->lanes_from(Fallback::first_order, batch.left.cells) ||
              step.fallen->lanes_from(Fallback::first_order, batch.right.cells),
          shock) = 1.;
  find_inflow(batch, step, Solver::chosen, shock);
  put_inflow(batch, batch.left.slots, batch.right.slots);
}

void Faces::find_inflow(const FaceBatch &batch, const Step &step, const Solver solver,
                        const Pack &shock)
{
  spread_normals(batch);
  ConstBatch shares;
  if (any_of(shock > 0.)) {
    std::ranges::fill(shock_[0], shock);
    shares = shock_;
  }

  if (batch.boundary) {
    spread_means(step.means, batch.left.cells, left_means_);
    spread_xt(batch, step.beat.now(), step.beat.step_of(batch.cluster));
    terms_.faces.boundary_fluxes(*batch.boundary, {left_, left_means_, normals_, xt_}, shares,
                                 solver, right_, fluxes_);
  } else
    terms_.faces.fluxes(left_, right_, normals_, shares, solver, fluxes_);
  if (damps_vortices_ && !batch.boundary && solver == Solver::chosen)
    damp_vortices(terms_.equations, batch.length_over_radius, left_, right_, normals_, fluxes_);
  if (diffusion_)
    diffusion_->subtract(batch,
                         {left_, right_, normals_, xt_, as_seen_from_left_[batch.orientation]},
                         /*at_first_order=*/solver == Solver::positive, fluxes_);
  if (step.stocks != nullptr)
    step.stocks->limit(batch.left.cells, batch.boundary ? nullptr : &batch.right.cells, normals_,
                       fluxes_);
  average_over_step(batch, fluxes_, slot_);
  if (!losses_.empty()) {
    terms_.faces.products(left_, right_, normals_, products_);
    average_over_step(batch, products_, losses_);
  }

  // What piles up at a wall that stops a scalar has no smooth side.
  const bool piles_up = batch.boundary && terms_.problem.boundaries[*batch.boundary].mirror() &&
                        terms_.equations.variables().vectors.empty();
  for (std::size_t v = 0; v < n_jumps_; ++v) {
    Pack jump = piles_up ? no_limit : 0.;
    for (std::size_t q = 0; q < rule_.size(); ++q)
      jump = max(jump, abs(right_(v, q) - left_(v, q)));
    slot_[n_inflows_ + v] = jump;
  }
}

void Faces::average_over_step(const FaceBatch &batch, const ConstPackBatch fluxes,
                              const std::span<Pack> inflows) const
{
  const std::size_t n_times = times_.size(), n_points = rule_.size();
  const bool keeps_points = inflow_rule_.size() == n_points;
  const std::span in_time = times_.weights, on_face = rule_.weights;
  const std::span areas = batch.geometry.batch()[3];
  for (std::size_t v = 0; v < n_variables_; ++v) {
    const std::span F = fluxes[v];
    const std::span inflow = inflows.subspan(v * inflow_rule_.size());
    Pack over_points = 0.;
    for (std::size_t q = 0; q < n_points; ++q) {
      Pack mean = in_time[0] * F[q];
      for (std::size_t t = 1; t < n_times; ++t)
        mean += in_time[t] * F[t * n_points + q];
      mean *= areas[areas.size() > 1 ? q : 0];
      over_points += on_face[q] * mean;
      inflow[keeps_points ? q : 0] = keeps_points ? mean : over_points;
    }
  }
}

void Faces::put_inflow(const FaceBatch &batch, const LaneIndices &left, const LaneIndices &right)
{
  const std::span slot = slot_;
  const unsigned *from_left = as_seen_from_left_[batch.orientation].data();
  const std::size_t n = n_inflows_;
  const std::size_t n_turned = inflow_rule_.size() > 1 ? n : 0;
  for (std::size_t i = 0; i < losses_.size(); ++i)
    slot[i] += 0.5 * losses_[i];
  slots_.scatter(left, slot.size(),
                 [=](const std::size_t i) { return i < n ? -slot[i] : slot[i]; });
  for (std::size_t i = 0; i < losses_.size(); ++i)
    slot[i] -= losses_[i];
  if (!batch.boundary)
    slots_.scatter(right, slot.size(),
                   [=](const std::size_t i) { return slot[i < n_turned ? from_left[i] : i]; });
}

void Faces::spread_means(const CellTable &means, const LaneIndices &cells,
                         const PackBatch states) const
{
  means.gather(cells, n_variables_,
               [&](const std::size_t v, const Pack &mean) { std::ranges::fill(states[v], mean); });
}

void Faces::spread_normals(const FaceBatch &batch)
{
  if (batch.geometry.n_columns == 1)
    return spread(batch.geometry.batch(), normals_);
  for (std::size_t t = 0; t < times_.size(); ++t)
    copy(batch.geometry.batch(), normals_.part(t * rule_.size(), rule_.size()));
}

void Faces::spread_xt(const FaceBatch &batch, const double time, const double dt)
{
  for (std::size_t t = 0; t < times_.size(); ++t) {
    const PackBatch xt = xt_.part(t * rule_.size(), rule_.size());
    copy(batch.positions.batch(), xt.slice(0, 3));
    std::ranges::fill(xt[3], time + dt * times_.points[t][0]);
  }
}

void Faces::prefetch_inflow(const LaneIndices &cells) const
{
  for (const std::uint32_t first : slots_of(cells, 0))
    prefetch(slots_[first].data(), grid_.faces_per_cell() * slots_.length());
}

void Faces::get_jumps(const CellBatch &batch, const std::span<Pack> jumps) const
{
  std::ranges::fill(jumps, 0.);
  for (unsigned f = 0; f < batch.cfl.areas.size(); ++f)
    slots_.gather(
        slots_of(batch.cells, f), n_jumps_,
        [=](const std::size_t v, const Pack &jump) { jumps[v] = max(jumps[v], jump); }, n_inflows_);
}

void Faces::redo_at_first_order(const Step &step, const std::function<bool(CellIndex)> &chosen)
{
  for (const FaceBatch &batch : faces_.batches) {
    if (!step.beat.starts(batch.cluster))
      continue;
    const auto redone =
        lanes_where(batch.left.cells, chosen) || lanes_where(batch.right.cells, chosen);
    if (!any_of(redone))
      continue;
    spread_means(step.means, batch.left.cells, left_);
    spread_means(step.means, batch.right.cells, right_);
    find_inflow(batch, step, Solver::positive, 0.);

    LaneIndices left = batch.left.slots;
    LaneIndices right = batch.right.slots;
    for_lanes(!redone,
              [&](const std::size_t lane) { left[lane] = right[lane] = faces_.spare_slot; });
    put_inflow(batch, left, right);
  }
  for (unsigned k = 0; k < step.beat.n_starting(grid_.n_clusters()); ++k)
    join_split_faces(k);
}

Batch Faces::inflow(const CellSide &side)
{
  return {slots_[grid_.own_number(side)].data(), inflow_rule_.size(), inflow_rule_.size(),
          n_variables_};
}

ConstBatch Faces::inflow_in_first_half(const CellSide &side) const
{
  return as_batch(slots_.first_half(grid_.own_number(side)).first(n_inflows_), inflow_rule_.size());
}

std::span<double> Faces::jumps(const CellSide &side)
{
  return slots_[grid_.own_number(side)].last(n_jumps_);
}

void Faces::drop_lift(const CellSide &side)
{
  if (diffusion_)
    std::ranges::fill(diffusion_->lift(grid_.own_number(side)).all(), 0.);
}

void Faces::add_part(const unsigned part, const ConstBatch on_part, const Batch whole) const
{
  for (std::size_t v = 0; v < whole.components.n; ++v)
    for (std::size_t p = 0; p < whole.size; ++p)
      for (std::size_t q = 0; q < whole.size; ++q)
        whole(v, q) += from_parts_[part](p, q) * on_part(v, p);
}

void Faces::join_parts(const CellIndex cell, const std::uint8_t face)
{
  std::ranges::fill(slots_[grid_.own_number({cell, face})], 0.);
  drop_lift({cell, face});
  const std::span largest = jumps({cell, face});
  grid_.for_each_side(cell, face, [&](const CellSide &part) {
    add_part(part.part, inflow(part), inflow({cell, face}));
    if (diffusion_)
      add_part(part.part, diffusion_->lift(grid_.own_number(part)),
               diffusion_->lift(grid_.own_number({cell, face})));
    std::ranges::transform(largest, jumps(part), largest.begin(), std::ranges::max);
  });
}

Outflow Faces::outflow(const Beat &beat) const
{
  Outflow outflow;
  const std::vector<double> &weights = inflow_rule_.weights;
  for (const FaceBatch *batch : at_boundary_)
    for (unsigned v = 0; v < n_variables_ && beat.ends(batch->cluster); ++v) {
      double inflow = 0;
      for (const std::uint32_t slot : std::span(batch->left.slots).first(batch->n_faces))
        inflow += std::inner_product(weights.begin(), weights.end(),
                                     &slots_[slot][v * weights.size()], 0.);
      outflow.add(batch->boundary.value(), v, -beat.step_of(batch->cluster) * inflow);
    }
  return outflow;
}

// A wave that enters through one face must not cross its cell.
void Faces::assess_boundaries(const Beat &beat)
{
  const PackBatch outside = right_.part(0, rule_.size());
  const PackBuffer speeds(1, rule_.size());
  const std::array unit_area{Pack(1.)};
  for (std::size_t b = 0; b < at_boundary_.size(); ++b) {
    const FaceBatch &batch = *at_boundary_[b];
    const StateFunction *state = terms_.problem.boundaries[batch.boundary.value()].prescribed();
    if (state == nullptr || !beat.starts(batch.cluster))
      continue;
    spread_normals(batch);
    spread_xt(batch, beat.end_of(batch.cluster), 0);
    state->checked_conserved(xt_.part(0, outside.size), outside);
    terms_.equations.max_speeds(outside, 1, normals_, speeds);
    boundary_steps_[b] =
        terms_.stable_step({unit_area, 1. / batch.cell_depth, stability_limit_}, speeds).waves;
  }
}

void Faces::for_each_boundary_step(
    const std::function<void(const FaceBatch &, const Pack &)> &take) const
{
  for (std::size_t b = 0; b < at_boundary_.size(); ++b)
    if (any_of(boundary_steps_[b] < no_limit))
      take(*at_boundary_[b], boundary_steps_[b]);
}

Pack Faces::boundary_step() const
{
  Pack least = no_limit;
  for (const Pack &step : boundary_steps_)
    least = min(least, step);
  return least;
}
} // namespace wavefan::pnpm
