#pragma once

#include <wavefan/problem/sources.h>

namespace wavefan
{
/// The longest step, at CFL = 1, over which the sources may be explicit. It has three bounds:
///
/// - dt lambda <= 0.2, where lambda estimates the spectral radius of dS/dU. The midpoint rule then
///   errs by (dt lambda)^2 / 6, under 1%, in a relaxation time.
/// - U + dt S(U) is physical, and keeps 80% of each variable that must stay positive. This also
///   bounds the speed that a cold gas gains in a step by about its speed of sound.
/// - S(U + dt S) differs from S by at most 30%, unless that changes the state by under 0.1%. This
///   finds a source that saturates or switches off, beyond the reach of its derivative.
///
/// Over longer steps, sources that depend on the state are implicit. They then limit the step only
/// where they turn the state faster than they damp it, as a Coriolis force does: to dt omega <=
/// 0.05.
class SourceStep
{
public:
  /// Both must outlive it.
  SourceStep(const Sources &sources, const Equations &equations);

  /// Lowers the step of each state. `explicit_steps` get the three bounds, where those are lower
  /// still.
  void limit(ConstBatch states, ConstBatch xt, Batch steps, Batch explicit_steps);

  /// After limit(), and from its `explicit_steps`: those of the states that the sources are still
  /// changing. The others are in balance, and get no limit.
  void find_transients(ConstBatch explicit_steps, Batch steps) const;

private:
  void limit_by_losses(ConstBatch states, Batch steps);
  void limit_by_feedback(ConstBatch states, ConstBatch xt, Batch steps);

  void limit_by_rotation(Batch steps) const;
  void limit_by_course(ConstBatch states, ConstBatch xt, Batch steps);

  /// Sets `trial_` to U + dt S.
  void extrapolate(ConstBatch states, ConstBatch steps);

  /// Fills column k of the Jacobian.
  void differentiate(ConstBatch states, ConstBatch xt, std::size_t k);

  /// The least ratio of a positive variable of trial i to that of its state; 0 if it is unphysical.
  double share_kept(std::size_t i) const;

  const Sources &sources_;
  const Equations &equations_;
  std::vector<unsigned> feedback_;
  Buffer W_, rates_, sizes_;                           // of the states
  Buffer trial_, trial_W_, trial_rates_, is_physical_; // of states near them
  Buffer jacobian_;                                    ///< dS_j/dU_k among the feedback variables
};
} // namespace wavefan
