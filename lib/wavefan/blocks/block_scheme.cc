#include <wavefan/blocks/block_scheme.h>

#include <wavefan/base/phase.h>
#include <wavefan/blocks/divergence.h>
#include <wavefan/blocks/initial_state.h>
#include <wavefan/mesh/transit.h>

#include <fmt/format.h>

namespace wavefan::blocks
{
namespace
{
bool has_fallen(const Rung rung)
{
  return rung >= Rung::first_order;
}
} // namespace

BlockScheme::BlockScheme(Grid &grid, const Problem &problem, const Options &options,
                         const SavedState *saved)
    : equations_(*problem.equations), options_(options), mesh_(grid, options),
      patch_({problem.equations->variables(), grid.dim(), options.n_zones, options.n_ghosts()}),
      halo_(patch_, mesh_), step_(patch_, problem, options),
      boundaries_(patch_, mesh_, problem, options.M), inspector_(patch_, problem),
      ladder_(grid, problem, {unsigned(options.n_zones), mesh_.n_real(), mesh_.halo()},
              options.limiter),
      solution_(patch_, mesh_.n_known()), candidate_(patch_, mesh_.n_known()),
      outcomes_(mesh_.n_owned()), n_fallen_(mesh_.n_known())
{
  problem.equations->set_cleaning_speed(0);
  patch_.is_graded = mesh_.is_graded();
  if (mesh_.has_levels()) {
    shadows_.emplace(patch_, mesh_, prolongation());
    level_fluxes_.emplace(patch_, mesh_);
  }

  if (saved != nullptr)
    resume(*saved);
  else
    change_of_field_ = set_initial_state(patch_, mesh_, problem, options.M, solution_);
  ladder_.start([this](Survey &survey) {
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
      inspector_.inspect(mesh_[block], solution_.U(block), time_, outcomes_[block].findings);
      survey.add(outcomes_[block].findings.least.data());
    }
    boundaries_.survey(time_, survey);
  });
}

void BlockScheme::resume(const SavedState &saved)
{
  time_ = saved.time;
  ladder_.resume(saved.tally);
  mesh_.ranks().together([&] {
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
      std::ranges::copy(saved.record(block).take(patch_.n_values()), solution_.U(block).data);
  });
}

void BlockScheme::save(const CellIndex cell, std::vector<double> &record) const
{
  std::copy_n(solution_.U(cell).data, patch_.n_values(), std::back_inserter(record));
}

std::string BlockScheme::warning() const
{
  return change_of_field_ < 1e-3
             ? ""
             : fmt::format("the initial field has a divergence on this mesh, and removing it "
                           "changed the field by {:.2g}%. A potential Ax, Ay, Az has none",
                           100 * change_of_field_);
}

std::vector<double> BlockScheme::stable_steps() const
{
  std::vector<double> steps;
  steps.reserve(outcomes_.size());
  for (const Outcome &outcome : outcomes_)
    steps.push_back(min(outcome.findings.least[Survey::step_of_waves],
                        outcome.findings.least[Survey::step_of_sources]));
  return steps;
}

Scheme::Means BlockScheme::stored_means() const
{
  return [this](const CellIndex cell) -> ConstBatch { return solution_.U(cell); };
}

Scheme::Means BlockScheme::means()
{
  if (options_.M < 2 || patch_.n_staggered < 2)
    return stored_means();
  for_each_patch(time_, [this](const BlockIndex block) {
    step_.correct_mean_field();
    candidate_.take(patch_, block);
  });
  return [this](const CellIndex cell) -> ConstBatch { return candidate_.U(cell); };
}

std::vector<double> BlockScheme::field_divergence(double /*time*/)
{
  return divergence(patch_, mesh_, solution_);
}

double BlockScheme::advance(const double time, const double dt, const double cfl)
{
  const double taken = ladder_.climb(*this, time, dt, cfl);
  Outflow outflow;
  for (const Outcome &outcome : outcomes_)
    outflow += outcome.outflow;
  ladder_.add_outflow(std::move(outflow));
  std::swap(solution_, candidate_);
  time_ = time + taken;
  return taken;
}

void BlockScheme::fill_patch(const BlockIndex block, const double time)
{
  enter(Phase::copies);
  solution_.gather(mesh_, block, patch_);
  for (unsigned d = 0; d < patch_.dim; ++d)
    if (patch_.is_graded[d])
      for_each_row_around(patch_, mesh_.around(block),
                          [&](const BlockIndex from, std::size_t, const int n, const Offset place) {
                            std::fill_n(patch_.inverse_width[d].data + place, n,
                                        1 / mesh_[from].width[d]);
                          });
    else if (const double over_h = 1 / mesh_[block].width[d];
             *patch_.inverse_width[d].data != over_h)
      std::fill_n(patch_.inverse_width[d].data, patch_.at.size(), over_h);
  boundaries_.fill_ghosts(block, time, patch_);
}

Prolongation &BlockScheme::prolongation()
{
  return prolongation_ ? *prolongation_ : prolongation_.emplace(patch_, equations_, options_);
}

void BlockScheme::for_each_patch(const double time, const std::function<void(BlockIndex)> &work)
{
  const auto work_on = [&](const bool inner_blocks) {
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
      if (mesh_.has_only_own_neighbours(block) == inner_blocks) {
        fill_patch(block, time);
        work(block);
        if (inner_blocks)
          let_messages_move(mesh_.ranks());
      }
  };
  halo_.start(solution_);
  work_on(true);
  halo_.finish(solution_);
  if (shadows_)
    shadows_->fill(solution_, [&](const BlockIndex block) { fill_patch(block, time); });
  work_on(false);
}

void BlockScheme::advance_patch(const BlockIndex block, const double time, const double dt)
{
  if (ZoneSources *sources = step_.sources())
    sources->move_to(mesh_, block, time, dt);
  Outcome &outcome = outcomes_[block];
  Fluxes &fluxes = step_.find_fluxes(dt);
  boundaries_.close_edges(block, patch_, fluxes);
  step_.match_to_edges();
  boundaries_.close_faces(block, patch_, fluxes);
  outcome.outflow = boundaries_.outflow(block, patch_, fluxes, dt);
  if (level_fluxes_)
    level_fluxes_->keep(block, fluxes);
  step_.apply(dt);
  enter(Phase::copies);
  candidate_.take(patch_, block);
  if (mesh_.finer(block).empty())
    inspector_.inspect(mesh_[block], candidate_.U(block), time + dt, outcome.findings);
}

void BlockScheme::match_levels(const double time, const double dt)
{
  if (!level_fluxes_)
    return;
  level_fluxes_->correct(dt, candidate_);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
    if (!mesh_.finer(block).empty())
      inspector_.inspect(mesh_[block], candidate_.U(block), time + dt, outcomes_[block].findings);
}

void BlockScheme::attempt(const double time, const double dt)
{
  patch_.any_fallen = false;
  std::ranges::fill(n_fallen_, 0);
  for_each_patch(time, [&](const BlockIndex block) {
    advance_patch(block, time, dt);
    outcomes_[block].n_fallen_nearby = 0;
    step_.for_each_flat_zone([&](const Index3 &zone) {
      ladder_.flatten(first_zone(block) + patch_.zones.number(zone));
    });
  });
  match_levels(time, dt);
}

std::size_t BlockScheme::mark_fallen_zones(const BlockIndex block)
{
  double *fallen = patch_.fallen[0].data;
  std::fill_n(fallen, patch_.at.size(), 0.);
  for_each_row_around(
      patch_, mesh_.around(block),
      [&](const BlockIndex from, const std::size_t first, const int n, const Offset place) {
        if (n_fallen_[from] > 0)
          std::ranges::transform(ladder_.rungs_of(from).subspan(first, n), fallen + place,
                                 has_fallen);
      });
  // A coarse zone gets its fluxes from the fine ones beside it.
  for (const Contact &contact : mesh_.coarser(block))
    contact.overlap(patch_, 1).for_each([&](const Index3 &half) {
      const std::size_t zone = patch_.zones.number({half[0] / 2, half[1] / 2, half[2] / 2});
      if (has_fallen(ladder_.rungs_of(contact.coarse)[zone]))
        fallen[patch_.at(in_neighbour(patch_, contact.offset, half))] = 1;
    });

  std::size_t n_nearby = 0;
  patch_.zones.grown(1).for_each_row([&](const Index3 &row) {
    n_nearby +=
        std::count(fallen + patch_.at(row), fallen + patch_.at(row) + patch_.n_zones + 2, 1.);
  });
  return n_nearby;
}

// Only the blocks that a newly fallen zone touches are done again.
void BlockScheme::redo(const double time, const double dt)
{
  patch_.any_fallen = true;
  std::vector<bool> has_more(mesh_.n_known());
  for (BlockIndex block = 0; block < mesh_.n_real(); ++block) {
    const std::size_t n = std::ranges::count_if(ladder_.rungs_of(block), has_fallen);
    has_more[block] = n > std::exchange(n_fallen_[block], n);
  }
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    const auto is_changed = [&](const BlockIndex other) {
      return other != no_cell && has_more[other];
    };
    if (std::ranges::none_of(mesh_.around(block), is_changed) &&
        std::ranges::none_of(mesh_.coarser(block), is_changed, &Contact::coarse))
      continue;
    if (const std::size_t n = mark_fallen_zones(block);
        n > std::exchange(outcomes_[block].n_fallen_nearby, n)) {
      fill_patch(block, time);
      advance_patch(block, time, dt);
    }
  }
  match_levels(time, dt);
}

void BlockScheme::finish(const double end_time, Survey &survey)
{
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    Findings &findings = outcomes_[block].findings;
    const auto is_frozen = [&](const std::size_t zone) {
      return ladder_.rungs_of(block)[zone] == Rung::frozen;
    };
    if (std::ranges::any_of(findings.unphysical_zones, is_frozen)) {
      for (const std::size_t zone : findings.unphysical_zones)
        ladder_.repair(solution_.U(block).part(zone, 1), candidate_.U(block).part(zone, 1),
                       zone_volume(block));
      inspector_.inspect(mesh_[block], candidate_.U(block), end_time, findings);
    }
    survey.add(findings.least.data());
    for (const std::size_t zone : findings.unphysical_zones)
      ladder_.report(first_zone(block) + zone, state_in(candidate_, first_zone(block) + zone));
  }
  boundaries_.survey(end_time, survey);
}

std::vector<double> BlockScheme::state_in(const BlockStates &states, const ZoneIndex zone) const
{
  const ConstBatch U = states.U(zone / patch_.zones.size());
  return vector_of(U, zone % U.size, patch_.n_variables);
}
} // namespace wavefan::blocks
