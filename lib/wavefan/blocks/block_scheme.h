#pragma once

#include <wavefan/blocks/block_halo.h>
#include <wavefan/blocks/boundaries.h>
#include <wavefan/blocks/inspection.h>
#include <wavefan/blocks/level_fluxes.h>
#include <wavefan/blocks/patch_step.h>
#include <wavefan/blocks/shadows.h>
#include <wavefan/problem/scheme.h>

namespace wavefan::blocks
{
/// The finite-volume schemes of Balsara (2012) and Balsara & Nkonga (2017), on a block of zones in
/// each cell. Its part in a change of the mesh is in block_adaptation.cc.
///
/// Each block is copied into one patch, with its ghost zones, and advanced there. Two blocks of one
/// level find the fluxes between them from the same data, so they need one exchange in a step and
/// store no flux.
class BlockScheme final : public Scheme, private Ladder::Step
{
public:
  /// Collective. It holds the problem's initial state or a saved one, and deepens the grid's halo.
  /// Throws InputError if the cells are not rectangles, or if a given state is not physical.
  BlockScheme(Grid &grid, const Problem &problem, const Options &options, const SavedState *saved);

  unsigned zones_per_edge() const override { return options_.n_zones; }
  double zone_volume(const CellIndex cell) const override { return mesh_[cell].zone_volume(); }

  std::size_t n_unknowns(Shape /*shape*/) const override
  {
    return patch_.n_variables * patch_.zones.size();
  }

  double advance(double time, double dt, double cfl) override;
  Means means() override;
  Means stored_means() const override;
  std::vector<double> stable_steps() const override;
  Polynomials *polynomials() override { return nullptr; }
  std::vector<double> field_divergence(double time) override;
  const Ladder &ladder() const override { return ladder_; }
  void save(CellIndex cell, Record &record) const override;
  std::string warning() const override;

  Adjacency vicinity() const override { return mesh_.touching_cells(); }
  std::vector<Feature> features(Gauge &gauge, double threshold) override;
  unsigned cost(CellIndex cell) const override;
  std::optional<Record> merge(CellIndex first) override;
  Tally split(const std::vector<Change> &changes, const TakeChildren &take) override;
  std::unique_ptr<Operators> hand_on(const std::vector<Change> & /*changes*/) override
  {
    return nullptr;
  }

private:
  /// Of an attempt to advance one block.
  struct Outcome
  {
    Findings findings;
    Outflow outflow;
    std::size_t n_fallen_nearby = 0;
  };

  // Ladder::Step
  void attempt(double time, double dt) override;
  void redo(double time, double dt) override;
  void finish(double end_time, Survey &survey) override;
  std::vector<double> old_mean(const ZoneIndex zone) const override
  {
    return state_in(solution_, zone);
  }

  void resume(const SavedState &saved);
  ZoneIndex first_zone(const BlockIndex block) const { return block * patch_.zones.size(); }
  std::vector<double> state_in(const BlockStates &states, ZoneIndex zone) const;
  Prolongation &prolongation();

  void fill_patch(BlockIndex block, double time);

  /// Collective. The halo travels while the inner blocks are worked on.
  void for_each_patch(double time, const std::function<void(BlockIndex)> &work);
  void advance_patch(BlockIndex block, double time, double dt);

  /// Collective. Completes the blocks that touch finer ones.
  void match_levels(double time, double dt);

  /// Marks them in the patch, and counts those that touch the block.
  std::size_t mark_fallen_zones(BlockIndex block);

  const Equations &equations_;
  Options options_;
  BlockMesh mesh_;
  Patch patch_;
  BlockHalo halo_;
  PatchStep step_;
  Boundaries boundaries_;
  Inspector inspector_;
  Ladder ladder_;

  // For more than one level.
  std::optional<Prolongation> prolongation_;
  std::optional<Shadows> shadows_;
  std::optional<LevelFluxes> level_fluxes_;

  BlockStates solution_;
  BlockStates candidate_;
  double time_ = 0;
  double change_of_field_ = 0;
  std::vector<Outcome> outcomes_;
  std::vector<std::size_t> n_fallen_; ///< in each known block
};
} // namespace wavefan::blocks
