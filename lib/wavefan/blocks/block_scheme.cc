#include <wavefan/blocks/block_scheme.h>

#include <wavefan/base/phase.h>
#include <wavefan/blocks/fields/divergence.h>
#include <wavefan/blocks/initial_state.h>
#include <wavefan/scheme/repair.h>

#include <fmt/format.h>

namespace wavefan::blocks
{
namespace
{
bool has_fallen(const Fallback fallback)
{
  return fallback >= Fallback::first_order;
}

/// A point of a face, as one of the cube across whose axis that face lies.
Point with_zero_at(const unsigned axis, const Point &s)
{
  return Point::generate(
      [&](const std::size_t d) { return d == axis ? 0 : s[d < axis ? d : d - 1]; });
}

/// The reference coordinates of a way through an affine cell, but for one.
Point without(const unsigned direction, const Metric &metric, const Point &way)
{
  return Point::generate([&](const std::size_t d) {
    return d < 2 ? dot(metric.gradients[d < direction ? d : d + 1], way) : 0;
  });
}
} // namespace

BlockScheme::BlockScheme(BlockMesh mesh, Terms terms, const Options &options,
                         const SavedState *saved)
    : Stepper({mesh.n_real(), Box::cube(mesh.dim(), options.n_zones).size(), mesh.halo(),
               options.limiter},
              terms.equations.variables()),
      terms_(std::move(terms)), options_(options), mesh_(std::move(mesh)),
      patch_({terms_.equations.variables(), mesh_.dim(), options.n_zones, options.n_ghosts(),
              terms_.cells.is_revolved()}),
      halo_(patch_, mesh_), step_(patch_, terms_, options),
      boundaries_(patch_, mesh_, terms_, options.M), assessor_(patch_, terms_),
      solution_(patch_, mesh_.n_known()), candidate_(patch_, mesh_.n_known()),
      time_(saved != nullptr ? saved->time : 0), beat_{time_},
      outcomes_(mesh_.n_owned(), {assessment}), n_fallen_(mesh_.n_known())
{
  terms_.set_cleaning_speed(0);
  terms_.stable_step.averages_axes = options.averages_axes;
  patch_.is_graded = mesh_.is_graded();
  if (terms_.cells.diffusion() != nullptr)
    diffusion_.emplace(patch_, mesh_, boundaries_, terms_, options);
  if (mesh_.has_levels()) {
    virtual_blocks_.emplace(patch_, mesh_, prolongation());
    level_fluxes_.emplace(patch_, mesh_, terms_.cells);
  }

  // The first state is the candidate of a step of no length.
  if (saved == nullptr)
    change_of_field_ = set_initial_state(patch_, mesh_, terms_.problem, options.M, candidate_);
  mesh_.ranks().together([&] {
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
      if (saved != nullptr)
        std::ranges::copy(saved->record(block).take(patch_.n_values()), candidate_[block].begin());
      assess_candidate(block);
    }
    assessment = judge();
  });
  assessment.join(mesh_.ranks());
  accept();
}

void BlockScheme::save(const CellIndex cell, CellRecord &record) const
{
  std::ranges::copy(solution_[cell], std::back_inserter(record));
}

CellRecord BlockScheme::record_with(const CellIndex cell, const ConstBatch states)
{
  CellRecord record;
  save(cell, record);
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    if (!patch_.is_staggered(v))
      std::ranges::copy(states[v], &record[v * states.size]);
  return record;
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
    steps.push_back(outcome.assessment.stable_step());
  return steps;
}

Scheme::Means BlockScheme::stored_means() const
{
  return [this](const CellIndex cell) -> ConstBatch { return solution_.U(cell); };
}

Scheme::Means BlockScheme::means()
{
  if (!has_field_of_high_order())
    return stored_means();
  for_each_patch([this](const BlockIndex block) {
    step_.correct_mean_field();
    candidate_.take(patch_, block);
  });
  return [this](const CellIndex cell) -> ConstBatch { return candidate_.U(cell); };
}

void BlockScheme::for_each_block(const std::function<void(const ZoneMeans &)> &take)
{
  const int n_layers = options_.M > 1 ? 2 : 1;
  const Box box = patch_.zones.grown(n_layers);
  const Buffer U(patch_.conserved(), box.size());

  // The true mean fields are then in the candidate.
  const bool is_corrected = has_field_of_high_order();
  if (is_corrected) {
    means();
    std::swap(solution_, candidate_);
  }
  for_each_patch([&](const BlockIndex block) {
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      copy_box(patch_, box, patch_.U[v], U[v]);

    ZoneMeans zones{block, n_layers, U, {}, {}};
    for (unsigned d = 0; d < patch_.dim; ++d) {
      for (int i = box.lower[d]; i < box.upper[d]; ++i)
        zones.widths[d].push_back(1 / patch_.inverse_width[d][patch_.at(moved({}, d, i))]);
      zones.is_at_boundary[d] = {mesh_[block].boundary[d][0].has_value(),
                                 mesh_[block].boundary[d][1].has_value()};
    }
    take(zones);
  });
  if (is_corrected)
    std::swap(solution_, candidate_);
}

std::vector<double> BlockScheme::field_divergence(double /*time*/)
{
  // It matches the faces that blocks share, and to look at a solution must not change its last
  // bits.
  candidate_ = solution_;
  return divergence(patch_, mesh_, candidate_);
}

void BlockScheme::for_each_boundary_flux(const std::function<bool(unsigned)> &is_chosen,
                                         const std::function<void(const BoundaryFlux &)> &take)
{
  const Shape face_shape = hypercube(mesh_.dim() - 1);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    const Geometry &cell = mesh_.grid()[block].geometry;
    const auto &[faces, rates] = outcomes_[block].exits;
    for (std::size_t i = 0; i < faces.size(); ++i) {
      if (!is_chosen(faces[i].part))
        continue;

      // The corners in the reference cell, and without the coordinate across the face.
      const unsigned f = mesh_.face_of_cell(block, faces[i].axis, faces[i].side);
      Geometry part{face_shape, {}};
      for (unsigned v = 0; v < part.reference().n_vertices(); ++v) {
        const Point corner = with_zero_at(faces[i].axis, part.reference().vertices[v]);
        part.vertices[v] =
            without(f / 2, cell.metric(Point::zero()),
                    mesh_[block].zones.position(faces[i].face, corner) - cell.vertices[0]);
      }
      take({block, f, part, quadrature(face_shape, 0),
            as_batch(std::span(rates).subspan(i * patch_.n_variables, patch_.n_variables))});
    }
  }
}

void BlockScheme::fill_patch(const BlockIndex block)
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
  boundaries_.fill_ghosts(block, time_, patch_);
  if (patch_.is_revolved)
    patch_.rings = &ring_tables_(patch_, mesh_[block]);
}

Prolongation &BlockScheme::prolongation()
{
  return prolongation_ ? *prolongation_ : prolongation_.emplace(patch_, terms_.equations, options_);
}

void BlockScheme::for_each_patch(const std::function<void(BlockIndex)> &work, const Beat &beat)
{
  const auto work_on = [&](const bool inner_blocks) {
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
      if (beat.starts(mesh_.cluster(block)) &&
          mesh_.has_only_own_neighbours(block) == inner_blocks) {
        fill_patch(block);
        work(block);
        if (inner_blocks)
          mesh_.ranks().let_messages_move();
      }
  };
  halo_.start(solution_, beat);
  work_on(true);
  halo_.finish(solution_, beat);
  if (virtual_blocks_)
    virtual_blocks_->fill(solution_, beat, [&](const BlockIndex block) { fill_patch(block); });
  work_on(false);
}

Fluxes &BlockScheme::find_fluxes(const BlockIndex block, const double dt)
{
  if (ZoneSources *sources = step_.sources())
    sources->move_to(mesh_, block, time_, dt);
  if (diffusion_)
    diffusion_->move_to(block, time_);

  Fluxes &fluxes = step_.find_fluxes(dt, diffusion_ ? &*diffusion_ : nullptr);
  boundaries_.close_edges(block, patch_, fluxes);
  step_.match_to_edges();
  boundaries_.close_faces(block, patch_, fluxes);
  if (diffusion_)
    diffusion_->add_after_walls(fluxes);
  return fluxes;
}

void BlockScheme::foresee_halfway(const BlockIndex block)
{
  std::vector<double> &halfway = outcomes_[block].halfway;
  halfway.clear();
  if (options_.M < 2 || mesh_.finer(block).empty() || !beat_.is_halved(mesh_.cluster(block)))
    return;

  const double dt = 0.5 * beat_.step_of(mesh_.cluster(block));
  find_fluxes(block, dt);
  step_.apply(dt);
  candidate_.take(patch_, block);
  if (terms_.equations.are_all_admissible(candidate_.U(block)))
    halfway.assign(candidate_[block].begin(), candidate_[block].end());
  fill_patch(block);
}

void BlockScheme::show_halfway()
{
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    if (!beat_.is_halfway(mesh_.cluster(block)) || mesh_.finer(block).empty())
      continue;
    const std::span shown = solution_[block];
    if (const std::vector<double> &halfway = outcomes_[block].halfway; !halfway.empty())
      std::ranges::copy(halfway, shown.begin());
    else
      std::ranges::transform(
          shown, candidate_[block], shown.begin(),
          [](const double old, const double fresh) { return 0.5 * (old + fresh); });
  }
}

void BlockScheme::advance_patch(const BlockIndex block)
{
  const double dt = beat_.step_of(mesh_.cluster(block));
  const Fluxes &fluxes = find_fluxes(block, dt);
  Outcome &outcome = outcomes_[block];
  outcome.outflow = boundaries_.outflow(block, patch_, fluxes, dt);
  boundaries_.find_exits(block, patch_, fluxes, outcome.exits);
  if (level_fluxes_)
    level_fluxes_->keep(block, fluxes);
  step_.apply(dt);
  enter(Phase::copies);
  candidate_.take(patch_, block);
  if (!level_fluxes_ || !level_fluxes_->is_completed(block, beat_))
    assess_candidate(block);
}

void BlockScheme::assess_candidate(const BlockIndex block)
{
  Outcome &outcome = outcomes_[block];
  outcome.assessment = assessor_(mesh_[block], candidate_.U(block),
                                 beat_.end_of(mesh_.cluster(block)), outcome.unphysical_zones);
}

void BlockScheme::match_levels()
{
  if (!level_fluxes_)
    return;
  level_fluxes_->correct(beat_, candidate_);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
    if (level_fluxes_->is_completed(block, beat_))
      assess_candidate(block);
}

void BlockScheme::attempt(const Beat &beat)
{
  beat_ = beat;
  time_ = beat.now();
  terms_.cells.are_stiff = has_stiff_sources;
  patch_.any_fallen = false;
  std::ranges::fill(n_fallen_, 0);
  show_halfway();
  if (level_fluxes_)
    level_fluxes_->begin(beat);

  const auto advance = [&](const BlockIndex block) {
    foresee_halfway(block);
    advance_patch(block);
    outcomes_[block].n_fallen_nearby = 0;
    step_.for_each_flat_zone([&](const Index3 &zone) {
      troubled.flatten(first_zone(block) + patch_.zones.number(zone));
    });
  };
  for_each_patch(advance, beat);

  // Zones that have fallen in the first half of their step need fluxes of first order again.
  has_earlier_trouble ? redo() : match_levels();
}

std::size_t BlockScheme::mark_fallen_zones(const BlockIndex block)
{
  double *fallen = patch_.fallen[0].data;
  std::fill_n(fallen, patch_.at.size(), 0.);
  for_each_row_around(
      patch_, mesh_.around(block),
      [&](const BlockIndex from, const std::size_t first, const int n, const Offset place) {
        if (n_fallen_[from] > 0)
          std::ranges::transform(troubled.of_cell(from).subspan(first, n), fallen + place,
                                 has_fallen);
      });
  // A coarse zone gets its fluxes from the fine ones beside it.
  for (const LevelInterface &interface : mesh_.coarser(block))
    interface.overlap(patch_, 1).for_each([&](const Index3 &half) {
      const std::size_t zone = patch_.zones.number({half[0] / 2, half[1] / 2, half[2] / 2});
      if (has_fallen(troubled.of_cell(interface.coarse)[zone]))
        fallen[patch_.at(in_neighbour(patch_, interface.offset, half))] = 1;
    });

  std::size_t n_nearby = 0;
  patch_.zones.grown(1).for_each_row([&](const Index3 &row) {
    n_nearby +=
        std::count(fallen + patch_.at(row), fallen + patch_.at(row) + patch_.n_zones + 2, 1.);
  });
  return n_nearby;
}

// Only the blocks that a newly fallen zone touches are done again.
void BlockScheme::redo()
{
  patch_.any_fallen = true;
  std::vector<bool> has_more(mesh_.n_known());
  for (BlockIndex block = 0; block < mesh_.n_real(); ++block) {
    if (!beat_.moves(mesh_.cluster(block)))
      continue;
    const std::size_t n = std::ranges::count_if(troubled.of_cell(block), has_fallen);
    has_more[block] = n > std::exchange(n_fallen_[block], n);
  }
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    const auto is_changed = [&](const BlockIndex other) {
      return other != no_cell && has_more[other];
    };
    if (!beat_.starts(mesh_.cluster(block)) ||
        (std::ranges::none_of(mesh_.around(block), is_changed) &&
         std::ranges::none_of(mesh_.coarser(block), is_changed, &LevelInterface::coarse)))
      continue;
    if (const std::size_t n = mark_fallen_zones(block);
        n > std::exchange(outcomes_[block].n_fallen_nearby, n)) {
      fill_patch(block);
      advance_patch(block);
    }
  }
  match_levels();
}

Assessment BlockScheme::judge()
{
  Assessment found(terms_.equations.variables());
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    const Cluster k = mesh_.cluster(block);
    if (!beat_.starts(k) && !level_fluxes_->is_completed(block, beat_))
      continue;

    Outcome &outcome = outcomes_[block];
    if (diffusion_)
      outcome.assessment.steps.diffusion =
          diffusion_->stable_step(block, candidate_.U(block), beat_.end_of(k));
    outcome.boundary_step = boundaries_.stable_step(block, beat_.end_of(k));
    found.include_per_beat(outcome.limits(), beat_.period(k));
    for (const std::size_t zone : outcome.unphysical_zones)
      troubled.failures.push_back(
          {first_zone(block) + zone, vector_of(candidate_.U(block), zone), Fallback::first_order});
  }
  return beat_.is_of_cycle() ? found : assess_all();
}

Assessment BlockScheme::assess_all() const
{
  Assessment found(terms_.equations.variables());
  for (const Outcome &outcome : outcomes_) {
    found.include(outcome.assessment.steps, outcome.assessment.minima);
    found.include({.boundaries = outcome.boundary_step});
  }
  return found;
}

void BlockScheme::repair(Statistics &statistics)
{
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    if (outcomes_[block].unphysical_zones.empty())
      continue;
    for (const std::size_t zone : outcomes_[block].unphysical_zones)
      wavefan::repair(terms_.equations, solution_.U(block).part(zone, 1),
                      candidate_.U(block).part(zone, 1), swept_volume(block, zone), statistics);
    assess_candidate(block);
  }
}

Outflow BlockScheme::accept()
{
  time_ = beat_.end_of(0);
  if (!beat_.is_of_cycle())
    std::swap(solution_, candidate_);

  Outflow outflow;
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
    if (beat_.ends(mesh_.cluster(block))) {
      outflow += outcomes_[block].outflow;
      if (beat_.is_of_cycle())
        std::ranges::copy(candidate_[block], solution_[block].begin());
    }
  return outflow;
}

void BlockScheme::recall()
{
  solution_ = remembered_.value();
  time_ = beat_.time;
}
} // namespace wavefan::blocks
