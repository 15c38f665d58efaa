#pragma once

#include <wavefan/pnpm/diffusion/cell_diffusion.h>
#include <wavefan/pnpm/elements/cell_batch.h>
#include <wavefan/scheme/cell_terms.h>

namespace wavefan::pnpm
{
/// The times, as shares of the step, at which the corrector takes fluxes.
const Quadrature &flux_times(unsigned M);

/// Evolves w_h inside its cell, without regard to the neighbours: the local space-time predictor
/// q_h of Dumbser & Toro (2011), eq. 5.5.
///
/// Each sweep of its fixed-point iteration, q(t) = w - integral of (div F(q) - S(q)), gains one
/// order in time. So sweep k needs only k time nodes. They are Radau's, whose first is the start of
/// the step in every sweep; div F is found there once. G and a product B grad q count with F.
/// Stiff sources are solved for in each sweep. The later sweeps then have Gauss's nodes, since the
/// fluxes at the start may be those of a state that relaxes at once.
class Predictor
{
public:
  /// The element and the terms must outlive it.
  Predictor(const Element &element, CellTerms &terms, Components variables, unsigned time_degree);

  /// From the values of w_h, those of q_h: for each variable, the element's points at each flux
  /// time in turn. xt is read only if the sources need it.
  ConstPackBatch evolve(const CellBatch &batch, ConstPackBatch w, ConstBatch xt, const Pack &dt);

  // After evolve(), with the same arguments, and once the corrector has what it needs.
  /// The same values at the flux times of one half of the step.
  ConstPackBatch evolve_in_half(unsigned half, const CellBatch &batch, ConstPackBatch w,
                                ConstBatch xt, const Pack &dt);

  /// The same at evenly spaced times after the start, as many as the degree in time. The last is
  /// the end of the step.
  PackBatch at_even_times(ConstPackBatch w, ConstBatch xt, const Pack &dt);

  /// If there is any. After evolve() it has the mean of q_h's.
  const CellDiffusion &diffusion() const { return diffusion_.value(); }

  // What the corrector integrates of that q_h, as a mean over the step times a factor.

  /// F(q_h) - G(q_h) against the gradients of the test functions, as a residual of the element.
  void test_fluxes(const CellBatch &batch, const Pack &factor, PackBatch residual);

  /// In revolved cells: (F - G)(q_h) along the azimuth over r, at the element's points. If the
  /// fluxes have been tested, that has found it. It holds until the next call.
  ConstPackBatch azimuthal_fluxes(const CellBatch &batch, const Pack &factor, bool are_tested);

  /// S(q_h) - B(q_h) grad q_h at the element's points.
  void average_sources(const CellBatch &batch, ConstBatch xt, const Pack &dt, const Pack &factor,
                       PackBatch values);

private:
  ConstPackBatch q_at(const std::size_t time) const { return q_.part(time * n_points_, n_points_); }

  void find_q(const CellBatch &batch, ConstPackBatch w, ConstBatch xt, const Pack &dt);
  void set_directions(const CellBatch &batch, bool for_corrector);
  void find_divergence(const CellBatch &batch, ConstPackBatch states, PackBatch result);

  void add_products(const CellBatch &batch, ConstPackBatch states, PackBatch sums);

  /// The terms of the divergence in 1 / r, from `fluxes_`.
  void add_curvature(const Rings &rings, PackBatch sums);

  /// Sets `flux_integral_` along the directions from `first` on.
  void average_fluxes(const Pack &factor, std::size_t first);

  struct StiffSweep
  {
    Matrix<double> powers;     ///< the integrals of its nodes' Lagrange polynomials, as polynomials
    std::vector<double> times; ///< that come next
  };
  /// The last sweep, for other times than those of the fluxes.
  struct Ending
  {
    Matrix<double> weights;
    StiffSweep if_stiff;
  };
  void end_with(const Ending &ending, ConstPackBatch w, ConstBatch xt, const Pack &dt, PackBatch q);

  void relax(const StiffSweep &sweep, ConstPackBatch w, ConstBatch xt, const Pack &dt, PackBatch q);

  /// q_i = w - dt sum over j of weights(i, j) loss_j, for the times i in turn.
  void integrate(ConstPackBatch w, const Pack &dt, const Matrix<double> &weights,
                 PackBatch q) const;

  const Element *element_;
  CellTerms *terms_;
  const Quadrature *times_;
  std::size_t dim_, n_directions_; // see Domain
  std::size_t n_variables_;
  std::size_t n_points_;

  /// For each sweep, the integrals of its nodes' Lagrange polynomials up to each time that comes
  /// next: the later nodes of the next sweep, or the flux times.
  std::vector<Matrix<double>> sweeps_;
  std::vector<std::vector<double>> next_nodes_;
  std::vector<StiffSweep> stiff_sweeps_;
  std::array<Ending, 2> in_halves_;
  Ending at_even_times_;

  // Entry (component, place), for the variable v at the element's point p, of n_points_.
  PackBuffer directions_;  ///< (3d + k, p): component k of the direction a_d of the fluxes
  PackBuffer fluxes_;      ///< (d n_variables_ + v, p): F.a_d, at one time
  PackBuffer flux_slopes_; ///< their derivatives along one direction, in cells that are not affine
  PackBuffer flux_integral_; ///< their mean over the step, times the corrector's factor
  PackBuffer losses_;        ///< (j n_variables_ + v, p): div F - S at node j of a sweep
  PackBuffer iterate_;       ///< (v, j n_points_ + p): conserved q at node j + 1 of a sweep
  PackBuffer q_;             ///< (v, j n_points_ + p): conserved q_h at flux time j

  std::optional<CellDiffusion> diffusion_;

  // With products.
  PackBuffer gradients_, slopes_; // of the reference coordinates, and of q along them
  PackBuffer values_;             ///< of q at one time

  // With stiff sources; see StiffSources.
  PackBuffer free_, mean_sources_;
};
} // namespace wavefan::pnpm
