#pragma once

#include <wavefan/blocks/boundaries/ghost_plan.h>
#include <wavefan/scheme/terms.h>

namespace wavefan::blocks
{
/// The values that the user's expressions give to one block's ghosts. They are taken at the ghosts'
/// own places, just outside the mesh; or on the boundary, if a state is not physical out there.
class PrescribedGhosts
{
public:
  /// All must outlive it. `degree` is that to which means are exact.
  PrescribedGhosts(const BlockShape &shape, const BlockMesh &mesh, BlockIndex block,
                   const GhostPlan &plan, Terms &terms, unsigned degree);

  /// Evaluates the expressions, unless that would change nothing.
  void update(double time);

  /// The step that the signals of these states allow. Throws InputError if one is not physical.
  Pack stable_step() const;

  std::vector<Buffer> zones; ///< conserved, for each group of the plan; empty if it takes none
  std::vector<Buffer> faces; ///< the same for each of its faces that takes one

private:
  void find_zone(const Ghost &ghost, const StateFunction &state, Batch mean);
  Buffer find_face(const Ghost &ghost, unsigned normal, const StateFunction &state);

  Buffer mean_of(const Ghost &ghost, ConstBatch U) const;

  /// The places and times of the rule in a ghost zone or on one of its lower faces.
  Buffer xt_of(const Ghost &ghost, std::optional<unsigned> normal, bool on_boundary) const;

  const BlockShape &shape_;
  const BlockMesh &mesh_;
  const Neighbourhood &around_;
  const GhostPlan &plan_;
  Terms &terms_;
  const Quadrature &rule_;

  std::optional<double> time_;
  bool depends_on_time_ = false;

  Pack stable_step_ = no_limit;
  std::string mistake_;
};
} // namespace wavefan::blocks
