#include <wavefan/pnpm/faces.h>

#include <numeric>

namespace wavefan::pnpm
{
Faces::Faces(const Grid &grid, const Problem &problem, const Quadrature &rule,
             const Quadrature &times)
    : problem_(&problem), rule_(&rule), times_(&times),
      n_variables_(problem.equations->n_variables()), n_points_(rule.size()), faces_(grid, rule),
      spare_slot_(grid.n_owned() * faces_.faces_per_cell + faces_.ghost_slots.size()),
      slots_(spare_slot_ + 1, n_variables_ * n_trace_points()),
      exchange_(grid.ranks(), grid.n_owned() * faces_.faces_per_cell, faces_.ghost_slots),
      left_(slots_.length()), right_(slots_.length()), means_(slots_.length()),
      normals_(3 * n_trace_points()), events_(4 * n_trace_points()), flux_(slots_.length())
{
  for (const FaceBatch &batch : faces_.batches)
    if (batch.boundary)
      at_boundary_.push_back(&batch);

  for (const std::vector<unsigned> &order : faces_.point_orders) {
    std::vector<unsigned> &entries = as_seen_from_left_.emplace_back(slots_.length());
    for (unsigned i = 0; i < entries.size(); ++i)
      entries[i - i % n_points_ + order[i % n_points_]] = i;
  }
}

LaneIndices Faces::slots_of(const LaneIndices &cells, const unsigned face) const
{
  LaneIndices slots;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    slots[lane] = cells[lane] * faces_.faces_per_cell + face;
  return slots;
}

void Faces::put_traces(const LaneIndices &cells, const unsigned face, const Pack *traces)
{
  slots_.scatter(slots_of(cells, face), slots_.length(), traces);
}

void Faces::get_inflow(const LaneIndices &cells, const unsigned face, const Pack &factor,
                       Pack *inflow) const
{
  slots_.gather(slots_of(cells, face), n_variables_ * n_points_,
                [=](const std::size_t i, const Pack &value) { inflow[i] = factor * value; });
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

void Faces::find_inflow(const FaceBatch &batch, const NumericalFlux &flux, const double time,
                        const double dt, const Records &means)
{
  const auto all = [n = n_trace_points()](Packs &packs) { return as_batch(packs.data(), n); };
  spread_normals(batch);
  if (batch.boundary) {
    const BoundaryCondition &condition = problem_->boundaries[*batch.boundary];
    if (condition.blocks_flux()) {
      std::ranges::fill(flux_, 0.);
      return;
    }
    spread_means(means, batch.left.cells, means_);
    spread_events(batch, time, dt);
    condition.outside({all(left_), all(means_), all(normals_), all(events_)}, all(right_));
  }
  flux.evaluate(Given::conserved, all(left_), all(right_), all(normals_), all(flux_));

  // The integral over the step, in place.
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
}

void Faces::put_inflow(const FaceBatch &batch, const LaneIndices &left, const LaneIndices &right)
{
  const Pack *inflow = flux_.data();
  const unsigned *from_left = as_seen_from_left_[batch.orientation].data();
  slots_.scatter(left, n_variables_ * n_points_, [=](const std::size_t i) { return -inflow[i]; });
  if (!batch.boundary)
    slots_.scatter(right, n_variables_ * n_points_,
                   [=](const std::size_t i) { return inflow[from_left[i]]; });
}

void Faces::solve_batch(const FaceBatch &batch, const double time, const double dt,
                        const Records &means)
{
  slots_.gather(batch.left.slots, slots_.length(), left_.data());
  if (!batch.boundary)
    slots_.gather(batch.right.slots, slots_.length(),
                  [right = right_.data(), from_left = as_seen_from_left_[batch.orientation].data()](
                      const std::size_t i, const Pack &value) { right[from_left[i]] = value; });
  find_inflow(batch, *problem_->flux, time, dt, means);
  put_inflow(batch, batch.left.slots, batch.right.slots);
}

void Faces::solve(const double time, const double dt, const Records &means)
{
  exchange_.start(slots_[0], slots_.length());
  for (const FaceBatch &batch : faces_.batches)
    if (!batch.needs_halo)
      solve_batch(batch, time, dt, means);
  exchange_.finish(slots_[0]);
  for (const FaceBatch &batch : faces_.batches)
    if (batch.needs_halo)
      solve_batch(batch, time, dt, means);
}

void Faces::redo_at_first_order(const double time, const double dt, const Records &means,
                                const std::function<bool(CellIndex)> &chosen)
{
  for (const FaceBatch &batch : faces_.batches) {
    const auto redone =
        lanes_where(batch.left.cells, chosen) || lanes_where(batch.right.cells, chosen);
    if (!any_of(redone))
      continue;
    spread_means(means, batch.left.cells, left_);
    spread_means(means, batch.right.cells, right_);
    find_inflow(batch, *problem_->positive_flux, time, dt, means);

    LaneIndices left = batch.left.slots;
    LaneIndices right = batch.right.slots;
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (!redone[lane])
        left[lane] = right[lane] = spare_slot_;
    put_inflow(batch, left, right);
  }
}

double Faces::inflow_of_slot(const std::size_t slot, const std::size_t variable) const
{
  return std::inner_product(rule_->weights.begin(), rule_->weights.end(),
                            slots_[slot] + variable * n_points_, 0.);
}

double Faces::total_inflow(const CellIndex cell, const unsigned face,
                           const std::size_t variable) const
{
  return inflow_of_slot(cell * faces_.faces_per_cell + face, variable);
}

void Faces::add_outflow(const std::span<double> totals)
{
  // A step's share is summed by itself, since each face's would be lost in the total of a long run.
  for (std::size_t v = 0; v < n_variables_; ++v) {
    double inflow = 0;
    for (const FaceBatch *batch : at_boundary_)
      for (std::size_t lane = 0; lane < batch->n_faces; ++lane)
        inflow += inflow_of_slot(batch->left.slots[lane], v);
    totals[v] -= inflow;
  }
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
