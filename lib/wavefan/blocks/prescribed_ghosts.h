#pragma once

#include <wavefan/blocks/ghost_plan.h>
#include <wavefan/problem/problem.h>

namespace wavefan::blocks
{
/// The values that the user's expressions give to one block's ghosts. They are taken at the ghosts'
/// own places, just outside the mesh; or on the boundary, if a state is not physical out there.
class PrescribedGhosts
{
public:
  /// All must outlive it. `degree` is that to which means are exact.
  PrescribedGhosts(const BlockShape &shape, const BlockMesh &mesh, BlockIndex block,
                   const GhostPlan &plan, const Problem &problem, unsigned degree);

  /// Evaluates the expressions, unless that would change nothing.
  void update(double time);

  /// Throws InputError if a state is not physical.
  void check() const;

  /// One after the other, for the plan's entries on prescribed boundaries: the conserved states of
  /// zones, and then the normal fields of faces.
  const double *values() const { return values_.data(); }

  /// The shortest time in which a signal of these states crosses a zone.
  double crossing_time() const { return crossing_time_; }

private:
  void add_zone(const Ghost &ghost, const StateFunction &state);
  void add_face(const Ghost &ghost, unsigned normal, const StateFunction &state);

  /// The events of the rule in a ghost zone or on one of its lower faces.
  std::vector<double> events_of(const Ghost &ghost, std::optional<unsigned> normal,
                                bool on_boundary) const;

  const BlockShape &shape_;
  const BlockMesh &mesh_;
  const Neighbourhood &around_;
  const GhostPlan &plan_;
  const Problem &problem_;
  const Quadrature &rule_;

  std::optional<double> time_;
  bool depends_on_time_ = false;
  std::vector<double> values_;
  double crossing_time_ = 0;
  std::string mistake_;
};
} // namespace wavefan::blocks
