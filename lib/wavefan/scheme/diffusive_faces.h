#pragma once

#include <wavefan/problem/problem.h>

namespace wavefan
{
/// What one side knows of diffusion at some points of faces: V, and then G along each direction.
template <typename Value>
struct DiffusiveTraces
{
  static unsigned n_components(const Diffusion &diffusion, const unsigned dim)
  {
    return diffusion.size() + dim * diffusion.n_potentials;
  }

  DiffusiveTraces(const Diffusion &diffusion, const BatchView<Value> all)
      : V(all.slice(0, diffusion.size())), G(all.from_component(diffusion.size()))
  {}

  BatchView<Value> V, G;
};

/// The diffusive flux through faces, for all schemes: that of the symmetric interior penalty
/// method,
///   G* = sum over both sides s of w_s (G_s + eta G(V_s, [V] n)).n,   [V] = V_right - V_left.
/// The penalty thus acts on what diffuses, and leaves a contact alone. Each side's weight w_s is
/// the other's share of their capacities. So the face has the mean of their diffusivities, which
/// lets heat into cold gas, and the harmonic mean of their densities, which keeps a light gas
/// stable.
///
/// A scheme with modes also adds the `lift` w_s G(V_s, [V] n) to the G of its volume term. That
/// makes it symmetric, without which even degrees lose an order.
class DiffusiveFaces
{
public:
  /// The problem must outlive it, and have diffusion.
  explicit DiffusiveFaces(const Problem &problem);

  /// `left` and `right` are DiffusiveTraces. Normals point from left to right. The lifts have the
  /// components of G, and may be left out.
  void fluxes(ConstBatch left, ConstBatch right, ConstBatch normals, ConstBatch eta, Batch flux,
              Batch left_lift = {}, Batch right_lift = {});

  /// V* on a part of the boundary, from V inside. The conserved states U are the prescribed ones if
  /// the condition holds_state(), and else any with the density and the pressure inside.
  void boundary_potentials(unsigned part, ConstBatch V, ConstBatch U, ConstBatch normals,
                           ConstBatch xt, Batch V_star);

  /// The largest diffusivity at which a part of the boundary holds the conserved states inside; 0
  /// if it holds none. Throws InputError if a wall's values are not physical.
  double assess_boundary(unsigned part, ConstBatch inside, ConstBatch normals, ConstBatch xt);

  /// G* = (G + 2 eta G(V, (V* - V) n)).n, less what a wall does not let pass. At an open boundary
  /// the caller should give the G that has no normal gradient.
  void boundary_fluxes(unsigned part, ConstBatch inside, ConstBatch V_star, ConstBatch normals,
                       ConstBatch eta, Batch flux, Batch lift = {});

  /// G(V, change n), for a change of each potential.
  void flux_of_step(ConstBatch V, ConstBatch change, ConstBatch normals, Batch G);

private:
  /// Adds weight (G + eta lift).n to `flux`, and leaves weight times the lift of `jump_`.
  void add_side(ConstBatch side, ConstBatch normals, ConstBatch eta, double times_eta,
                ConstBatch weight, Batch flux, Batch lift);

  /// A hot boundary conducts better than the cold gas beside it. This gives the penalty on `jump_`
  /// the mean of both, if that is more.
  void add_own_conduction(ConstBatch V, ConstBatch V_star, ConstBatch normals, ConstBatch eta,
                          ConstBatch lift, Batch flux);

  /// Sets `held_` to the states at the pressure of U and the temperature T.
  void bring_to_temperature(ConstBatch U, ConstBatch T);

  void seal(const BoundaryCondition &wall, ConstBatch V, ConstBatch V_star, ConstBatch normals,
            Batch flux) const;

  void release_swirl(ConstBatch V, Batch flux) const;

  /// Calls visit(its first potential, whether it is the magnetic field).
  template <typename Visit>
  void for_each_vector(const Visit &visit) const;

  const Problem &problem_;
  const Diffusion &diffusion_;
  const Variables &variables_;
  unsigned n_; ///< of potentials
  Buffer jump_, weights_, step_, spare_lift_;
  Buffer held_, W_, mean_V_, raised_lift_, per_point_; // at the boundary
};
} // namespace wavefan
