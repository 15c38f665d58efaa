#include <wavefan/blocks/block_scheme.h>

#include <wavefan/blocks/boundaries.h>
#include <wavefan/blocks/divergence.h>
#include <wavefan/blocks/initial_state.h>
#include <wavefan/blocks/inspection.h>
#include <wavefan/blocks/patch_step.h>
#include <wavefan/problem/repair.h>

#include <fmt/format.h>

namespace wavefan::blocks
{
namespace
{
/// Each block is copied into one patch, with its ghost zones, and advanced there. Two blocks find
/// the fluxes between them from the same data, so a step needs one exchange and stores no flux.
class BlockScheme final : public Scheme, private Ladder::Step
{
public:
  BlockScheme(Grid &grid, const Problem &problem, const Options &options, const SavedState *saved)
      : equations_(*problem.equations), options_(options), mesh_(grid, options),
        halo_(mesh_.halo()),
        patch_({problem.equations->variables(), grid.dim(), options.n_zones, options.n_ghosts()}),
        step_(patch_, problem, options), boundaries_(patch_, mesh_, problem, options.M),
        inspector_(patch_, *problem.equations),
        ladder_(grid, *problem.equations,
                {unsigned(options.n_zones), mesh_.n_known(), mesh_.halo()}, options.limiter),
        solution_(patch_, mesh_.n_known()), candidate_(patch_, mesh_.n_known()),
        outcomes_(mesh_.n_owned()), n_fallen_(mesh_.n_known())
  {
    problem.equations->set_cleaning_speed(0);
    patch_.is_graded = mesh_.is_graded();
    for (unsigned d = 0; d < patch_.dim && mesh_.n_owned() > 0; ++d)
      std::fill_n(patch_.inverse_width[d].data, patch_.at.size(), 1 / mesh_[0].width[d]);

    if (saved != nullptr)
      resume(*saved);
    else
      change_of_field_ = set_initial_state(patch_, mesh_, problem, options.M, solution_);
    ladder_.start([this](Survey &survey) {
      for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
        inspector_.inspect(mesh_[block], solution_.U(block), outcomes_[block].findings);
        survey.add(outcomes_[block].findings.least.data());
      }
      boundaries_.survey(time_, survey);
    });
  }

  unsigned zones_per_edge() const override { return options_.n_zones; }

  double zone_volume(const CellIndex cell) const override { return mesh_[cell].zone_volume(); }

  std::size_t n_unknowns(Shape /*shape*/) const override
  {
    return patch_.n_variables * patch_.zones.size();
  }

  double advance(const double time, const double dt) override
  {
    const double taken = ladder_.climb(*this, time, dt);
    std::vector<double> outflow(patch_.n_variables);
    for (const Outcome &outcome : outcomes_)
      std::ranges::transform(outflow, outcome.outflow, outflow.begin(), std::plus());
    ladder_.add_outflow(outflow);
    std::swap(solution_, candidate_);
    time_ = time + taken;
    return taken;
  }

  Means means() override
  {
    if (options_.M < 2 || patch_.n_staggered < 2)
      return [this](const CellIndex cell) -> ConstBatch { return solution_.U(cell); };
    for_each_patch(time_, [this](const BlockIndex block) {
      step_.correct_mean_field();
      candidate_.take(patch_, block);
    });
    return [this](const CellIndex cell) -> ConstBatch { return candidate_.U(cell); };
  }

  Polynomials *polynomials() override { return nullptr; }

  std::vector<double> field_divergence(double /*time*/) override
  {
    return divergence(patch_, mesh_, solution_);
  }

  const Ladder &ladder() const override { return ladder_; }

  void save(const CellIndex cell, std::vector<double> &record) const override
  {
    std::copy_n(solution_.U(cell).data, BlockStates::n_values(patch_), std::back_inserter(record));
  }

  std::string warning() const override
  {
    return change_of_field_ < 1e-3
               ? ""
               : fmt::format("the initial field has a divergence on this mesh, and removing it "
                             "changed the field by {:.2g}%. A potential Ax, Ay, Az has none",
                             100 * change_of_field_);
  }

private:
  /// Of an attempt to advance one block.
  struct Outcome
  {
    Findings findings;
    std::vector<double> outflow;
    std::size_t n_fallen_nearby = 0;
  };

  void resume(const SavedState &saved)
  {
    time_ = saved.time;
    ladder_.resume(saved.tally);
    mesh_.ranks().together([&] {
      for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
        std::ranges::copy(saved.record(block).take(BlockStates::n_values(patch_)),
                          solution_.U(block).data);
    });
  }

  ZoneIndex first_zone(const BlockIndex block) const { return block * patch_.zones.size(); }

  void fill_patch(const BlockIndex block, const double time)
  {
    solution_.gather(mesh_.around(block), patch_);
    for (unsigned d = 0; d < patch_.dim; ++d)
      if (patch_.is_graded[d])
        for_each_row_around(
            patch_, mesh_.around(block),
            [&](const BlockIndex from, std::size_t, const int n, const Offset place) {
              std::fill_n(patch_.inverse_width[d].data + place, n, 1 / mesh_[from].width[d]);
            });
    boundaries_.fill_ghosts(block, time, patch_);
  }

  /// Collective. The halo travels while the inner blocks are worked on.
  template <typename Work>
  void for_each_patch(const double time, const Work &work)
  {
    solution_.start_exchange(halo_);
    for (const bool is_outer : {false, true}) {
      if (is_outer)
        solution_.finish_exchange(halo_);
      for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
        if (mesh_.needs_halo(block) == is_outer) {
          fill_patch(block, time);
          work(block);
        }
    }
  }

  void advance_patch(const BlockIndex block, const double dt)
  {
    Outcome &outcome = outcomes_[block];
    Fluxes &fluxes = step_.find_fluxes(dt);
    boundaries_.close_walls(block, patch_, fluxes);
    outcome.outflow.assign(patch_.n_variables, 0);
    boundaries_.add_outflow(block, patch_, fluxes, dt, outcome.outflow);
    step_.apply(dt);
    candidate_.take(patch_, block);
    inspector_.inspect(mesh_[block], candidate_.U(block), outcome.findings);
  }

  void attempt(const double time, const double dt) override
  {
    patch_.any_fallen = false;
    std::ranges::fill(n_fallen_, 0);
    for_each_patch(time, [&](const BlockIndex block) {
      advance_patch(block, dt);
      outcomes_[block].n_fallen_nearby = 0;
      step_.for_each_flat_zone([&](const Index3 &zone) {
        ladder_.flatten(first_zone(block) + patch_.zones.number(zone));
      });
    });
  }

  static bool has_fallen(const Rung rung) { return rung >= Rung::first_order; }

  /// Marks them in the patch, and counts those that touch the block.
  std::size_t mark_fallen_zones(const BlockIndex block)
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
    std::size_t n_nearby = 0;
    patch_.zones.grown(1).for_each_row([&](const Index3 &row) {
      n_nearby +=
          std::count(fallen + patch_.at(row), fallen + patch_.at(row) + patch_.n_zones + 2, 1.);
    });
    return n_nearby;
  }

  /// Only the blocks that a newly fallen zone touches are done again.
  void redo(const double time, const double dt) override
  {
    patch_.any_fallen = true;
    std::vector<bool> has_more(mesh_.n_known());
    for (BlockIndex block = 0; block < mesh_.n_known(); ++block) {
      const std::size_t n = std::ranges::count_if(ladder_.rungs_of(block), has_fallen);
      has_more[block] = n > std::exchange(n_fallen_[block], n);
    }
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
      if (std::ranges::none_of(mesh_.around(block), [&](const BlockIndex other) {
            return other != no_cell && has_more[other];
          }))
        continue;
      if (const std::size_t n = mark_fallen_zones(block);
          n > std::exchange(outcomes_[block].n_fallen_nearby, n)) {
        fill_patch(block, time);
        advance_patch(block, dt);
      }
    }
  }

  void finish(const double end_time, Survey &survey) override
  {
    for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
      Findings &findings = outcomes_[block].findings;
      const auto is_frozen = [&](const std::size_t zone) {
        return ladder_.rungs_of(block)[zone] == Rung::frozen;
      };
      if (std::ranges::any_of(findings.unphysical_zones, is_frozen)) {
        for (const std::size_t zone : findings.unphysical_zones)
          repair(equations_, solution_.U(block).part(zone, 1), candidate_.U(block).part(zone, 1));
        inspector_.inspect(mesh_[block], candidate_.U(block), findings);
      }
      survey.add(findings.least.data());
      for (const std::size_t zone : findings.unphysical_zones)
        ladder_.report(first_zone(block) + zone, state_in(candidate_, first_zone(block) + zone));
    }
    boundaries_.survey(end_time, survey);
  }

  std::vector<double> old_mean(const ZoneIndex zone) const override
  {
    return state_in(solution_, zone);
  }

  std::vector<double> state_in(const BlockStates &states, const ZoneIndex zone) const
  {
    const ConstBatch U = states.U(zone / patch_.zones.size());
    return vector_of(U, zone % U.size, patch_.n_variables);
  }

  const Equations &equations_;
  Options options_;
  BlockMesh mesh_;
  Exchange halo_;
  Patch patch_;
  PatchStep step_;
  Boundaries boundaries_;
  Inspector inspector_;
  Ladder ladder_;

  BlockStates solution_;
  BlockStates candidate_;
  double time_ = 0;
  double change_of_field_ = 0;
  std::vector<Outcome> outcomes_;
  std::vector<std::size_t> n_fallen_; ///< in each known block
};
} // namespace

std::unique_ptr<Scheme> make_scheme(Grid &grid, const Problem &problem, const Options &options,
                                    const SavedState *saved)
{
  return std::make_unique<BlockScheme>(grid, problem, options, saved);
}
} // namespace wavefan::blocks
