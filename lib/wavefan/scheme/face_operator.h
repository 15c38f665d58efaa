#pragma once

#include <wavefan/problem/problem.h>
#include <wavefan/scheme/riemann_solvers.h>
#include <wavefan/scheme/steady_flux.h>

namespace wavefan
{
/// A solver that keeps contacts and shear sharp does not damp them along a shock either, and the
/// shock breaks up: the carbuncle. So the faces of cells inside a strong shock pass over to the
/// positive flux, after Quirk (1994). This looks at the total pressures of a cell and its face
/// neighbours.
class ShockSensor
{
public:
  explicit ShockSensor(const Pack &p) : least_(p), most_(p) {}

  void add(const Pack &p)
  {
    least_ = min(least_, p);
    most_ = max(most_, p);
  }

  // The pressure ratios of shocks at Mach 1.1, 1.36 and 3.
  static constexpr double weak = 1.25, strong = 2, violent = 10;

  Pack ratio() const { return most_ / least_; }

  /// How far a cell lies inside a shock of some kind, between 0 and 1. For a strong one, that is
  /// the share of the positive flux that it asks for.
  template <typename Number>
  static Number share(const Number &ratio, const double onset)
  {
    return clip((ratio - onset) / (onset - 1), Number(0.), Number(1.));
  }
  Pack share(const double onset = strong) const { return share(ratio(), onset); }

private:
  Pack least_, most_;
};

/// Which Riemann solver a face takes.
enum class Solver
{
  chosen,
  positive ///< keeps a step of first order physical
};

/// The numerical flux of all schemes,
///   F* = (1 - shock) F_chosen(left, right, n) + shock F_positive(left, right, n),
/// where `shock` is the larger ShockSensor::share() of the two cells, and may be empty. At the
/// boundary the right state is that of the condition. The flux of an equilibrium is subtracted, and
/// scalars go with the mass flux from its upwind side (Larrouturou 1991).
class FaceOperator
{
public:
  /// Both must outlive it.
  FaceOperator(const Problem &problem, const RiemannSolvers &solvers)
      : problem_(problem), solvers_(solvers), positive_(problem.equations->variables().n_bare())
  {}

  /// The states must say whether they are conserved or primitive. Normals point from left to right.
  void fluxes(ConstBatch left, ConstBatch right, ConstBatch normals, ConstBatch shock,
              Solver solver, Batch fluxes);

  /// For a non-conservative system, between conserved states: the N of which each of the two cells
  /// loses half, beside the flux.
  void products(const ConstBatch left, const ConstBatch right, const ConstBatch normals,
                const Batch N) const
  {
    problem_.equations->face_products(left, right, normals, N);
  }

  /// The same as fluxes() where four states meet; see VertexSolver.
  void vertex_fluxes(const VertexSolver &solver, const VertexStates &states, Batch F, Batch G,
                     Batch E);

  /// The conserved states beyond a part of the boundary. A scheme that keeps the prescribed states
  /// may give them, in place of having them evaluated.
  void outer_states(unsigned part, const BoundaryPoints &points, Batch outside,
                    ConstBatch prescribed = {}) const;

  /// Both of those. No flux passes where a wall seals it.
  void boundary_fluxes(unsigned part, const BoundaryPoints &points, ConstBatch shock, Solver solver,
                       Batch outside, Batch fluxes);

  /// If there is one, it stands in for the chosen solver. The states must then be conserved.
  std::optional<SteadyFlux> steady_flux;

private:
  /// For the system's own variables.
  void solve(Given given, ConstBatch left, ConstBatch right, ConstBatch normals, ConstBatch shock,
             Solver solver, Batch fluxes);

  const Problem &problem_;
  const RiemannSolvers &solvers_;
  PackBuffer positive_; ///< the positive flux of one pack of faces
  Buffer E_at_rest_{1};
};
} // namespace wavefan
