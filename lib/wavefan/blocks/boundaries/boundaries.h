#pragma once

#include <wavefan/blocks/boundaries/prescribed_ghosts.h>
#include <wavefan/blocks/fluxes.h>
#include <wavefan/scheme/statistics.h>

#include <map>

namespace wavefan::blocks
{
/// The boundary conditions, as ghost zones. Each has the face operator's outer state, for the zone
/// that it mirrors at a wall or a registered type, and else for the last zone on its line.
class Boundaries
{
public:
  /// All must outlive it.
  Boundaries(const BlockShape &shape, const BlockMesh &mesh, Terms &terms, unsigned degree);

  /// Completes the patch of a block.
  void fill_ghosts(BlockIndex block, double time, Patch &patch);

  /// See GhostPlan.
  std::span<const std::vector<Ghost>> ghost_zones(BlockIndex block) const;
  Point position(BlockIndex block, const Ghost &ghost, const Point &xi) const;

  /// They let nothing but a stress through the walls of a block: the first clears the electric
  /// field, and the second the fluxes. Mirror images see to that by themselves, except at the
  /// corner of a step and for what a Mirror seals.
  void close_edges(BlockIndex block, const Patch &patch, Fluxes &fluxes) const;
  void close_faces(BlockIndex block, const Patch &patch, Fluxes &fluxes) const;

  /// What leaves a block in unit time through one face on the boundary.
  struct Exit
  {
    unsigned part, axis;
    int side;
    Index3 face;
  };
  struct Exits
  {
    std::vector<Exit> faces;
    std::vector<double> rates; ///< of all variables, for each face in turn
  };
  void find_exits(BlockIndex block, const Patch &patch, const Fluxes &fluxes, Exits &exits) const;

  /// What leaves a block in a step, through each of its sides on the boundary.
  Outflow outflow(BlockIndex block, const Patch &patch, const Fluxes &fluxes, double dt) const;

  /// The step that the prescribed states allow a block. Throws InputError if one is not physical.
  Pack stable_step(BlockIndex block, double time);

private:
  struct AtBoundary
  {
    const GhostPlan *plan;
    PrescribedGhosts prescribed;
  };

  /// Calls visit(mirror, axis, faces, whether they are the block's own) for those that touch it.
  template <typename Visit>
  void for_each_wall(BlockIndex block, const Visit &visit) const;

  void fill_zones(BlockIndex block, const std::vector<Ghost> &group, ConstBatch prescribed,
                  double time, Patch &patch);
  void fill_faces(BlockIndex block, const GhostPlan &plan, std::span<const Buffer> prescribed,
                  double time, Patch &patch) const;

  void match_zones_to_faces(const GhostPlan &plan, Patch &patch);

  /// 1 for a variable that a mirror across an axis leaves as it is, -1 if it turns it, and else 0.
  double parity(const Mirror &mirror, const unsigned axis, const unsigned variable) const
  {
    return parities_[std::size_t(mirror.field())][axis][variable];
  }

  const BlockShape &shape_;
  const BlockMesh &mesh_;
  Terms &terms_;
  const BoundaryConditions &conditions_;
  std::array<std::array<std::vector<double>, 3>, 4> parities_;
  std::map<std::vector<std::optional<unsigned>>, GhostPlan> plans_;
  std::map<BlockIndex, AtBoundary> blocks_;
  Buffer inside_, outside_, normals_, xt_; // for one group of ghosts
};
} // namespace wavefan::blocks
