#pragma once

#include <wavefan/blocks/fluxes.h>
#include <wavefan/blocks/profiles.h>
#include <wavefan/problem/shock_cure.h>

namespace wavefan::blocks
{
struct Solvers
{
  const NumericalFlux *at_faces;

  /// With none, the electric field is an upwind average of that on the faces.
  const VertexSolver *at_edges;

  /// The share of each edge's flux in that of a face. With 0, edges give the electric field alone.
  double edge_weight;
};

/// Solves the Riemann problems at the faces and edges of a patch, and blends them into fluxes.
class RiemannProblems
{
public:
  /// All must outlive it. W holds the primitive means.
  RiemannProblems(const Patch &patch, const Fields &W, const Problem &problem, bool uses_edges);

  /// Finds the zones of a box whose faces get the cure for strong shocks, if the problem has it.
  void sense_shocks(const Box &box);

  /// For all faces and edges of a box of zones. The profiles must reach one zone further.
  void solve(const Profiles &profiles, const Solvers &solvers, const Box &box, double dt,
             Fluxes &fluxes);

private:
  void solve_faces(const Profiles &profiles, const Solvers &solvers, unsigned axis,
                   const Box &faces, double dt, Fluxes &fluxes);
  void solve_edges(const Profiles &profiles, const VertexSolver &solver, const Plane &plane,
                   const Box &box, double dt, Fluxes &fluxes);
  void solve_corner_faces(const Profiles &profiles, const NumericalFlux &solver, Fluxes &fluxes);
  void blend(const Plane &plane, const Box &box, double weight, Fluxes &fluxes) const;
  void find_density_gradient(const Plane &plane, Run run);

  /// Gives the states on both sides of some faces one normal field. `upper` is the place of the
  /// zones above them.
  void share_normal_field(unsigned axis, Run upper, double dt, Batch below, Batch above) const;

  const Patch &patch_;
  const Fields &W_;
  const Problem &problem_;
  ShockCure cure_;
  Fields shock_;
  bool any_shock_ = false;

  // For one run.
  std::vector<Fields> states_;
  Fields normals_;
  Fields gradient_;
  Fields shares_;

  /// The fluxes F and G and the electric field at the edges of one plane.
  Fields at_edges_;
};
} // namespace wavefan::blocks
