#pragma once

#include <wavefan/pnpm/cell_sources.h>

namespace wavefan::pnpm
{
/// The times, as shares of the step, at which the corrector takes fluxes.
const Quadrature &flux_times(unsigned M);

/// Evolves a polynomial inside its cell, without regard to the neighbours: the local space-time
/// predictor of Dumbser & Toro (2011), eq. 5.5.
///
/// Each sweep of its fixed-point iteration, q(t) = w - integral of (div F(q) - S(q)), gains one
/// order in time. So sweep k needs only k time nodes. They are Radau's, whose first is the start of
/// the step in every sweep; div F is found there once.
class Predictor
{
public:
  /// There may be no sources. M is the degree in time.
  Predictor(const Element &element, const Equations &equations, CellSources *sources, unsigned M);

  /// From the values w, the states at the flux times, indexed [variable][time][point].
  const Pack *evolve(const CellBatch &batch, const Pack *w, const Pack &dt);

  /// The corrector's volume term for the states of the last evolve(), as a residual.
  void test_volume(const CellBatch &batch, const Pack &dt, Pack *residual);

  /// Adds the integral of their sources over the step, at the element's points.
  void integrate_sources(const Pack &dt, Pack *values);

private:
  void set_directions(const CellBatch &batch, bool for_volume_term);
  void divergence(const CellBatch &batch, const Pack *states, Pack *result);

  /// div F - S, at some time after the beginning of the step.
  void find_loss(const CellBatch &batch, const Pack *states, const Pack &after, Pack *result);

  /// q_i = w - dt sum over j of weights(i, j) div F_j. Variable v of q_i begins at q(i, v).
  void integrate(const Pack *w, const Pack &dt, const Matrix<double> &weights,
                 const Strided<Pack> &q) const;

  const Element *element_;
  const Equations *equations_;
  CellSources *sources_;
  const Quadrature *times_;
  std::size_t dim_;
  std::size_t n_variables_;
  std::size_t n_points_;
  std::size_t state_size_;

  /// For each sweep, the integrals of its nodes' Lagrange polynomials up to each time that comes
  /// next: the later nodes of the next sweep, or the flux times.
  std::vector<Matrix<double>> sweeps_;
  std::vector<std::vector<double>> next_nodes_;

  Packs directions_;
  Packs fluxes_;
  Packs scratch_;
  Packs divergences_;
  Packs node_states_;
  Packs states_;
};
} // namespace wavefan::pnpm
