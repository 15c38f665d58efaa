#include <wavefan/pnpm/subcells/step.h>

#include <numeric>
#include <set>

namespace wavefan::pnpm
{
SubcellTools::SubcellTools(const Shape shape, const Problem &problem, const Degrees degrees,
                           const unsigned per_edge)
    : layout(shape, per_edge), scheme(layout, problem),
      transfer(shape, 2 * degrees.M, degrees.N, per_edge)
{}

SubcellStep::SubcellStep(const Grid &grid, const Problem &problem,
                         const std::vector<CellBatch> &batches, const Degrees degrees,
                         const unsigned per_edge, OldSolution &old, Faces &faces)
    : grid_(grid), equations_(*problem.equations), batches_(batches), old_(old), faces_(faces),
      n_variables_(equations_.n_variables()),
      rims_(grid, problem, per_edge, std::bind_front(&SubcellStep::rim_of, this)),
      on_face_(reference_cell(grid.domain().shapes.front()).face_shape,
               face_rule_degree(grid.domain(), degrees), degrees.N, per_edge),
      places_(grid.n_owned()), done_(grid.n_known())
{
  for (const Shape shape : grid.domain().shapes)
    tools_.try_emplace(shape, shape, problem, degrees, per_edge);
  for (std::size_t b = 0; b < batches.size(); ++b)
    for (std::size_t lane = 0; lane < batches[b].n_cells; ++lane)
      places_[batches[b].cells[lane]] = b * n_lanes + lane;

  // A face's inflow counts its whole area at each point.
  const Matrix<double> fit = on_face_.from_subcells.as_matrix();
  to_face_points_ = {fit.n_columns(), fit.n_rows(), [&](const std::size_t s, const std::size_t q) {
                       return double(fit.n_columns()) * fit(q, s);
                     }};
}

void SubcellStep::begin(const double psi_decay)
{
  psi_decay_ = psi_decay;
  next.clear();
  work_.clear();
  std::ranges::fill(done_, Rung::high_order);
}

std::optional<Rim> SubcellStep::rim_of(const CellIndex cell)
{
  const auto found = work_.find(cell);
  if (found == work_.end())
    return std::nullopt;
  std::vector<double> &rim = found->second.rim;
  return Rim{{rim.data(), rim.size() / Rim::n_components(n_variables_)}, n_variables_};
}

std::vector<std::size_t> SubcellStep::redo(const Ladder &ladder, const double time, const double dt)
{
  const auto is_fresh = [&](const CellIndex c) {
    return c != no_cell && ladder.rung(c) > done_[c];
  };
  const auto is_troubled = [&](const CellIndex c) { return ladder.rung(c) > Rung::high_order; };
  std::set<CellIndex> touched;
  for (CellIndex c = 0; c < done_.size(); ++c)
    if (is_fresh(c)) {
      touched.insert(c);
      grid_.for_each_neighbour(c, [&](const CellIndex other) { touched.insert(other); });
    }
  touched.erase(touched.lower_bound(grid_.n_owned()), touched.end());

  std::map<std::size_t, std::vector<CellIndex>> newcomers;
  std::vector<std::size_t> changed;
  for (const CellIndex c : touched) {
    changed.push_back(places_[c] / n_lanes);
    if (!work_.contains(c))
      newcomers[changed.back()].push_back(c);
  }
  for (const auto &[batch, cells] : newcomers)
    enter(batch, cells, ladder, dt);
  rims_.exchange(is_troubled);

  for (const CellIndex c : touched)
    if (is_fresh(c))
      advance_inside(c, ladder.rung(c) >= Rung::first_order, time, dt);
  rims_.exchange(is_troubled);

  const RimFaces::TakeInflow take = [&](const CellSide &side, const ConstBatch inflow,
                                        const std::span<const double> jumps) {
    faces_.replace_jumps(side, jumps);
    take_inflow(side, inflow, is_troubled(side.cell));
    if (side.is_part())
      faces_.join_parts(side.cell, side.face);
  };
  for (const CellIndex c : touched)
    grid_.for_each_side(c, [&](const CellSide &side) {
      if (const CellIndex other = grid_.opposite(side).cell;
          (is_fresh(c) || is_fresh(other)) && (!grid_.owns(other) || rims_.is_left(side)))
        rims_.solve(side, time, dt, take);
    });

  for (const CellIndex c : touched)
    if (is_troubled(c))
      complete(c);
  for (CellIndex c = 0; c < done_.size(); ++c)
    done_[c] = ladder.rung(c);
  return changed;
}

void SubcellStep::enter(const std::size_t batch, const std::vector<CellIndex> &cells,
                        const Ladder &ladder, const double dt)
{
  SubcellTools &own = tools(batches_[batch].element->shape);
  const Pack *on_subcells = nullptr;
  std::vector<CellIndex> sound;
  for (const CellIndex c : cells) {
    Work &work = work_[c];
    if (const auto found = kept.find(c); found != kept.end())
      work.old = found->second;
    else {
      if (on_subcells == nullptr)
        on_subcells = own.transfer.to_subcells(n_variables_, old_.values(batch));
      work.old = project(c, batches_[batch].is_affine, on_subcells);
    }
    work.rim.resize(Rim::n_components(n_variables_) * own.layout.n_on_rim);
    own.scheme.show_means(grid_[c].geometry, work.old.U(), rim_of(c).value());
    if (ladder.rung(c) == Rung::high_order)
      sound.push_back(c);
  }
  if (!sound.empty())
    show_traces(batch, sound, dt);
}

SubcellStates SubcellStep::project(const CellIndex cell, const bool is_affine,
                                   const Pack *on_subcells)
{
  SubcellTools &own = tools(grid_[cell].shape());
  SubcellStates states(n_variables_, own.layout.n_cells);
  copy_lane(on_subcells, places_[cell] % n_lanes,
            {states.U().data, n_variables_ * own.layout.n_cells});
  states.shift_to(old_.mean(cell),
                  is_affine ? nullptr : own.scheme.volumes(grid_[cell].geometry).data);
  states.squeeze(equations_, old_.mean(cell));
  return states;
}

void SubcellStep::show_traces(const std::size_t batch, const std::vector<CellIndex> &cells,
                              const double dt)
{
  const Element &element = *batches_[batch].element;
  const std::size_t n_faces = element.reference.n_faces();
  const std::size_t n_points = element.face_rule.size();
  const std::vector<double> &weights = faces_.times().weights;
  const Pack *traces = old_.traces(batch, dt);
  Packs means(n_faces * n_variables_ * n_points, 0.);
  for (std::size_t i = 0; i < means.size(); ++i)
    for (std::size_t t = 0; t < weights.size(); ++t)
      means[i] +=
          weights[t] * traces[(i / n_points * weights.size() + t) * n_points + i % n_points];

  const std::size_t n = on_face_.to_subcells.n_results();
  const Pack *on_subfaces = on_face_.to_subcells(n_faces * n_variables_, means.data());
  std::vector<double> verdicts(n_faces * n);
  for (const CellIndex c : cells) {
    const Rim rim = rim_of(c).value();
    const Batch W = rim.traces();
    for (std::size_t f = 0; f < n_faces; ++f)
      for (std::size_t v = 0; v < n_variables_; ++v)
        copy_lane(on_subfaces + (f * n_variables_ + v) * n, places_[c] % n_lanes,
                  {&W(v, f * n), n});
    const Batch is_physical(verdicts.data(), W.size);
    equations_.assess(W, 0, W, is_physical, is_physical);
    for (std::size_t i = 0; i < W.size; ++i)
      for (std::size_t v = 0; verdicts[i] == 0 && v < n_variables_; ++v)
        W(v, i) = rim.means()(v, i);
  }
}

void SubcellStep::advance_inside(const CellIndex cell, const bool at_first_order, const double time,
                                 const double dt)
{
  SubcellTools &own = tools(grid_[cell].shape());
  Work &work = work_.at(cell);
  const bool is_split = std::ranges::any_of(grid_[cell].links, &Link::is_split);
  work.inflow.resize((is_split ? grid_.n_parts() : 1) * n_variables_ * own.layout.n_on_rim);
  work.partial.resize((n_variables_ + 1) * own.layout.n_cells);
  own.scheme.advance(grid_[cell].geometry, work.old.U(), rims_.beyond(cell, time), at_first_order,
                     time, dt * pace(cell), rim_of(cell).value(),
                     {work.partial.data(), own.layout.n_cells});
}

Batch SubcellStep::inflow_through(const CellSide &side, Work &work)
{
  const std::size_t n = to_face_points_.n_rows();
  const std::size_t number =
      (side.is_part() ? side.part : 0) * grid_[side.cell].n_faces() + side.face;
  return {&work.inflow[number * n_variables_ * n], n};
}

void SubcellStep::take_inflow(const CellSide &side, const ConstBatch inflow, const bool is_troubled)
{
  const Batch at_points = faces_.inflow(side);
  for (std::size_t v = 0; v < n_variables_; ++v) {
    const double *from = &inflow(v, 0);
    std::fill_n(&at_points(v, 0), at_points.size,
                is_troubled ? std::reduce(from, from + inflow.size) : 0.);
    if (is_troubled)
      std::copy_n(from, inflow.size, &inflow_through(side, work_.at(side.cell))(v, 0));
    else
      for (std::size_t s = 0; s < inflow.size; ++s)
        for (std::size_t q = 0; q < at_points.size; ++q)
          at_points(v, q) += to_face_points_(s, q) * from[s];
  }
}

void SubcellStep::complete(const CellIndex cell)
{
  const SubcellLayout &at = tools(grid_[cell].shape()).layout;
  Work &work = work_.at(cell);
  const double *volumes = &work.partial[n_variables_ * at.n_cells];
  SubcellStates &states = next.try_emplace(cell, n_variables_, at.n_cells).first->second;
  const Batch U = states.U();
  std::copy_n(work.partial.data(), n_variables_ * at.n_cells, U.data);
  grid_.for_each_side(cell, [&, own_pace = pace(cell)](const CellSide &side) {
    const ConstBatch inflow = inflow_through(side, work);
    for (std::size_t i = 0; i < inflow.size; ++i) {
      const std::size_t inner = at.rim_cells[side.face * inflow.size + rims_.holders(side)[i]];
      const double factor = own_pace / volumes[inner];
      for (std::size_t v = 0; v < n_variables_; ++v)
        U(v, inner) += factor * inflow(v, i);
    }
  });
  if (const std::optional<unsigned> field = equations_.variables().magnetic_field)
    for (double &psi : std::span(&U(*field + 3, 0), U.size))
      psi *= psi_decay_;
  states.assess(equations_, grid_.dim(), volumes);
}

void SubcellStep::repair(const CellIndex cell, Ladder &ladder)
{
  const Work &work = work_.at(cell);
  SubcellStates &states = next.at(cell);
  const double *volumes = &work.partial[n_variables_ * states.U().size];
  for (const std::size_t i : states.unphysical)
    ladder.repair(work.old.U().part(i, 1), states.U().part(i, 1), volumes[i]);
  states.assess(equations_, grid_.dim(), volumes);
}
} // namespace wavefan::pnpm
