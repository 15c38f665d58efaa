#pragma once

#include <wavefan/pnpm/cell_kernel.h>
#include <wavefan/pnpm/faces/batch_order.h>
#include <wavefan/pnpm/state.h>

namespace wavefan::pnpm
{
/// What stencils read in a cycle: u_h of all their members at one time. A member that is in the
/// middle of its step shows what its predictor has foreseen.
class Forecasts
{
public:
  /// The cells must outlive it.
  Forecasts(const Discretisation &cells, const Equations &equations, const FitTable &fits,
            const BatchOrder &order);

  /// Before the turns of a beat: the rows of `present` that any rank will read of the owned cells.
  void show(const State &u, const Beat &beat);

  /// After a batch's prediction. Flat cells stay as they are, and so do those that would not be
  /// physical.
  void keep(const CellBatch &batch, const TimeStep &step, CellKernel &kernel, Mask<Pack> is_flat);

  CellTable present;

private:
  const Discretisation &cells_;
  const Equations &equations_;
  std::vector<double> times_; ///< as shares of a step, from 0 on

  /// For each cluster and each slower one: the cells of the second that the first is the fastest to
  /// read.
  std::vector<std::vector<std::vector<CellIndex>>> read_by_;
  std::vector<std::uint32_t>
      rows_;          ///< of each owned cell in `changes_`; 0 if nothing faster reads it
  CellTable changes_; ///< of the coefficients, at each later time in turn

  // For one batch.
  Packs own_changes_;
  PackBuffer values_, mean_;
};
} // namespace wavefan::pnpm
