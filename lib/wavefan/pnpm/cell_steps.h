#pragma once

#include <wavefan/pnpm/discretisation.h>
#include <wavefan/scheme/adaptable.h>
#include <wavefan/scheme/assessment.h>
#include <wavefan/scheme/terms.h>

namespace wavefan::pnpm
{
/// The time steps that the cells allow, kept for each batch, and what follows from them: the local
/// steps of a steady run, and the speed c_h of the waves that carry errors in div B away.
class CellSteps
{
public:
  /// Collective. Both must outlive it.
  CellSteps(const Discretisation &cells, Terms &terms);

  /// For the conserved means of a batch at some time. Its sub-cells allow `longest`.
  void assess(const CellBatch &batch, ConstPackBatch mean, double time, const Pack &longest);

  /// After that; see DiffusiveSteps.
  void add_diffusion(const CellBatch &batch, const Pack &step)
  {
    limits_[batch.number].diffusion = step;
  }

  /// Of all batches.
  Assessment assessment() const;

  /// Of those that a beat of a cycle may move.
  Assessment assessment(const Beat &beat) const;

  /// Of each owned cell. Its step leaves room for the cleaning waves, however long it is.
  std::vector<Pace> paces(const Assessment &of_all_ranks) const;

  Pack stable_step(const CellBatch &batch) const { return limits_[batch.number].of_cells(); }

  /// See TimeStep. Size alone bounds them too, since a slow cell may be about to meet a fast wave.
  Packs local_ratios(const Assessment &of_all_ranks) const;

  /// The fastest wave that every cell can carry in a stable step. It replaces the slower of a
  /// cell's signal speeds, and the faster ones still count: their excess takes a part of the step.
  double cleaning_speed(const Assessment &of_all_ranks) const;

  /// The rate at which psi decays: 4 pi c_h / L, in a domain of length L. That damps the longest
  /// wave critically, so that no error outlives a crossing.
  double psi_decay_rate(double cleaning_speed) const;

private:
  const Pack &step_at_unit_speed(const CellBatch &batch) const
  {
    return at_unit_speed_[batch.number];
  }

  /// What the cleaning waves allow, once `speeds_` is set. They take the mean signal speed, and at
  /// least that of the flow: slower ones let noise grow.
  StepLimits limits_of_cleaning(const CellBatch &batch, ConstPackBatch mean);

  const Discretisation &cells_;
  Terms &terms_;
  Packs at_unit_speed_; ///< the step of each batch
  double least_step_at_unit_speed_ = no_limit;
  double subcell_share_ = 1; ///< of that step, which sub-cells can take

  std::vector<StepLimits> limits_; ///< of each batch
  PackBuffer minima_;              ///< entry (batch, i) is of the i-th positive variable

  // For one batch.
  PackBuffer speeds_, excess_speeds_; // along each face's normal
  PackBuffer primitive_;              ///< of the mean
  PackBuffer mean_at_points_, xt_;    // for the sources
};
} // namespace wavefan::pnpm
