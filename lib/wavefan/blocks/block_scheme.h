#pragma once

#include <wavefan/blocks/block_assessor.h>
#include <wavefan/blocks/block_halo.h>
#include <wavefan/blocks/boundaries/boundaries.h>
#include <wavefan/blocks/diffusion/zone_diffusion.h>
#include <wavefan/blocks/levels/level_fluxes.h>
#include <wavefan/blocks/levels/virtual_blocks.h>
#include <wavefan/blocks/patch_step.h>
#include <wavefan/blocks/revolution/ring_tables.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan::blocks
{
/// The finite-volume schemes of Balsara (2012) and Balsara & Nkonga (2017), on a block of zones in
/// each cell. Its part in a change of the mesh is in block_adaptation.cc.
///
/// Each block is copied into one patch, with its ghost zones, and advanced there. Two blocks of one
/// level find the fluxes between them from the same data, so they need one exchange in a step and
/// store no flux.
///
/// In a cycle each level is a cluster, after Berger & Oliger (1984). A level takes its step first,
/// shows the finer one its state halfway, and then gets the mean of that one's two fluxes.
class BlockScheme final : public Scheme, private Stepper
{
public:
  /// Collective. It holds the problem's initial state or a saved one.
  /// Throws InputError if a given state is not physical.
  BlockScheme(BlockMesh mesh, Terms terms, const Options &options, const SavedState *saved);

  Stepper &stepper() override { return *this; }
  const Stepper &stepper() const override { return *this; }

  unsigned zones_per_edge() const override { return options_.n_zones; }
  double zone_volume(const CellIndex cell) const override { return mesh_[cell].zone_volume(); }
  double circumference(const CellIndex cell, const std::size_t zone) const override
  {
    return mesh_[cell].circumference(mesh_[cell].zones.index(zone)[1] + 0.5);
  }

  std::size_t n_unknowns(Shape /*shape*/) const override
  {
    return patch_.n_variables * patch_.zones.size();
  }

  Means means() override;
  Means stored_means() const override;
  std::vector<double> stable_steps() const override;
  Polynomials *polynomials() override { return nullptr; }
  void for_each_block(const std::function<void(const ZoneMeans &)> &take) override;
  unsigned order() const override { return options_.M + 1; }
  std::vector<double> field_divergence(double time) override;
  void for_each_boundary_flux(const std::function<bool(unsigned)> &is_chosen,
                              const std::function<void(const BoundaryFlux &)> &take) override;

  void save(CellIndex cell, CellRecord &record) const override;
  CellRecord record_with(CellIndex cell, ConstBatch states) override;
  std::string warning() const override;

  Adjacency vicinity() const override { return mesh_.touching_cells(); }
  std::vector<Feature> features(VariableScales &scales, double threshold) override;
  std::vector<Pace> paces() const override;
  unsigned cost(CellIndex cell) const override;
  std::optional<CellRecord> merge(CellIndex first) override;
  Statistics split(const std::vector<Change> &changes, const TakeChildren &take) override;
  std::unique_ptr<ReusableTables> hand_on(const std::vector<Change> & /*changes*/) override
  {
    return nullptr;
  }

private:
  /// Of an attempt to advance one block.
  struct Outcome
  {
    Assessment assessment;
    std::vector<std::size_t> unphysical_zones = {};
    Outflow outflow = {};
    std::size_t n_fallen_nearby = 0;
    Boundaries::Exits exits = {};
    Pack boundary_step = no_limit;
    std::vector<double> halfway =
        {}; ///< its record then, if a step of half the length has found one

    StepLimits limits() const
    {
      return {.waves = min(assessment.stable_step(), least_lane(boundary_step)),
              .explicit_sources = assessment.steps.explicit_sources,
              .transients = assessment.steps.transients};
    }
  };

  // Stepper
  void attempt(const Beat &beat) override;
  void redo() override;
  Assessment judge() override;
  void repair(Statistics &statistics) override;
  Outflow accept() override;
  void remember() override { remembered_ = solution_; }
  void recall() override;
  Cluster cluster_of(const std::size_t cell) const override { return mesh_.cluster(cell); }
  Assessment assess_all() const override;

  ZoneIndex first_zone(const BlockIndex block) const { return block * patch_.zones.size(); }

  bool has_field_of_high_order() const { return options_.M > 1 && patch_.n_staggered > 1; }
  Prolongation &prolongation();

  void fill_patch(BlockIndex block);

  /// Collective. For the blocks that start in a beat. The halo travels while the inner ones are
  /// worked on.
  void for_each_patch(const std::function<void(BlockIndex)> &work, const Beat &beat = {});

  /// The fluxes of a step in the patch.
  Fluxes &find_fluxes(BlockIndex block, double dt);

  /// Beyond second order, a line between the old state and the new will not do for that halfway.
  void foresee_halfway(BlockIndex block);

  /// The blocks that are halfway show that state in place of their old one.
  void show_halfway();

  void advance_patch(BlockIndex block);
  void assess_candidate(BlockIndex block);

  /// Collective. Completes the blocks that touch finer ones.
  void match_levels();

  /// Marks them in the patch, and counts those that touch the block.
  std::size_t mark_fallen_zones(BlockIndex block);

  Terms terms_;
  Options options_;
  BlockMesh mesh_;
  Patch patch_;
  BlockHalo halo_;
  PatchStep step_;
  Boundaries boundaries_;
  BlockAssessor assessor_;
  RingTables ring_tables_;
  std::optional<ZoneDiffusion> diffusion_;

  // For more than one level.
  std::optional<Prolongation> prolongation_;
  std::optional<VirtualBlocks> virtual_blocks_;
  std::optional<LevelFluxes> level_fluxes_;

  BlockStates solution_;
  BlockStates candidate_;
  std::optional<BlockStates> remembered_;
  double time_; ///< of the blocks that start next
  Beat beat_;   ///< that is attempted
  double change_of_field_ = 0;
  std::vector<Outcome> outcomes_;
  std::vector<std::size_t> n_fallen_; ///< in each known block
};
} // namespace wavefan::blocks
