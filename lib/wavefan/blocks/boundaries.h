#pragma once

#include <wavefan/blocks/fluxes.h>
#include <wavefan/blocks/prescribed_ghosts.h>
#include <wavefan/problem/outflow.h>
#include <wavefan/problem/survey.h>

#include <map>

namespace wavefan::blocks
{
/// The boundary conditions, as ghost zones: mirror images at walls, copies of the last zone at an
/// outflow, and the user's values elsewhere.
class Boundaries
{
public:
  /// All must outlive it.
  Boundaries(const BlockShape &shape, const BlockMesh &mesh, const Problem &problem,
             unsigned degree);

  /// Completes the patch of a block.
  void fill_ghosts(BlockIndex block, double time, Patch &patch);

  /// They let nothing but a stress through the walls of a block: the first clears the electric
  /// field, and the second the fluxes. Mirror images see to that by themselves, except at the
  /// corner of a step and for what a Mirror seals.
  void close_edges(BlockIndex block, const Patch &patch, Fluxes &fluxes) const;
  void close_faces(BlockIndex block, const Patch &patch, Fluxes &fluxes) const;

  /// What leaves a block in a step, through each of its sides on the boundary.
  Outflow outflow(BlockIndex block, const Patch &patch, const Fluxes &fluxes, double dt) const;

  /// Shortens the step for the prescribed states. Throws InputError if one is not physical.
  void survey(double time, Survey &survey);

private:
  struct AtBoundary
  {
    const GhostPlan *plan;
    PrescribedGhosts prescribed;
  };

  /// What a Mirror across one axis does to each variable.
  struct Parity
  {
    Parity() = default;
    Parity(const Mirror &mirror, unsigned axis, std::size_t n_variables);

    std::vector<double> factors; ///< 1 for a variable that it leaves as it is
    bool is_linear = false;      ///< if so, the factors give the image
  };

  /// Calls visit(mirror, axis, faces, whether they are the block's own) for those that touch it.
  template <typename Visit>
  void for_each_wall(BlockIndex block, const Visit &visit) const;

  void fill_image(const Ghost &ghost, const Mirror &mirror, Patch &patch);
  void fill_mixed(const Ghost &ghost, const double *prescribed, Patch &patch);
  void match_zones_to_faces(const GhostPlan &plan, Patch &patch);

  const Parity &parity(const Mirror &mirror, const unsigned axis) const
  {
    return parities_[std::size_t(mirror.field())][axis];
  }

  const BlockShape &shape_;
  const BlockMesh &mesh_;
  const Problem &problem_;

  std::array<std::array<Parity, 3>, 3> parities_; ///< for each Mirror::Field and axis

  std::map<std::vector<std::optional<unsigned>>, GhostPlan> plans_;
  std::map<BlockIndex, AtBoundary> blocks_;
  std::vector<Offset> places_;
  std::vector<double> states_;
};
} // namespace wavefan::blocks
