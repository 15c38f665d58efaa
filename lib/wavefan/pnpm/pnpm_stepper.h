#pragma once

#include <wavefan/pnpm/cell_steps.h>
#include <wavefan/pnpm/diffusion/diffusive_steps.h>
#include <wavefan/pnpm/subcells/limiter.h>
#include <wavefan/scheme/stepper.h>

namespace wavefan::pnpm
{
/// One step of the PNPM scheme, from `state` to a candidate. doc/pnpm.md has the formulas.
///
/// attempt() sweeps through the cells once: it reconstructs w_h, predicts q_h, adds the volume term
/// to u_h, and solves the faces. judge() adds the face term, and checks the candidate. redo() gives
/// the cells that fail other fluxes, from sub-cells if N > 0 and else of first order.
class PnpmStepper final : public Stepper
{
public:
  /// Collective. Sets `state` to a saved one, or else to the initial state; see initial_state.cc.
  /// Throws InputError on all ranks. The references must outlive it.
  PnpmStepper(const Discretisation &cells, Terms &terms, SpatialOperator &spatial, State &state,
              const SavedState *saved);

  void attempt(const Beat &beat) override;
  void redo() override;
  Assessment judge() override;
  void repair(Statistics &statistics) override;
  Outflow accept() override;
  void remember() override { remembered_ = state_; }
  void recall() override { state_ = remembered_.value(); }
  Cluster cluster_of(const std::size_t cell) const override { return cells_.grid.cluster(cell); }
  Assessment assess_all() const override;

  /// See Adaptable.
  std::vector<Pace> paces() const;

  /// Whether the faces still hold the fluxes of a step.
  bool has_stepped() const { return step_.dt > 0; }
  double last_cleaning_speed() const { return cleaning_speed_; }

  /// Collective. Goes on from the polynomials and means that fill() gives each batch, with no
  /// sub-cells.
  void replace_solution(double time, const std::function<void(BatchState &)> &fill);

  const CellSteps &steps() const { return steps_; }

  /// None unless N > 0.
  SubcellLimiter *limiter() const { return limiter_.get(); }

private:
  bool has_volume_term() const
  {
    return cells_.options.degrees.N > 0 || terms_.cells.has_sources() ||
           terms_.cells.has_products() || terms_.cells.is_revolved();
  }

  /// Collective. The sweep of the spatial operator, for the first time or with the cells that have
  /// fallen.
  void sweep(const TroubledCells *fallen);

  /// Those whose candidate the beat forms.
  void mark_all_stale();

  /// Forms the candidate of a batch, in `batch_`.
  void correct(const CellBatch &batch);

  /// Its face term, where some lanes are finite volumes of first order.
  void correct_with_flat(const CellBatch &batch, const Mask<Pack> &is_flat);

  void bound_scalars();

  /// Lists the cells in which `batch_` fails, and stores it.
  void check_and_store();

  /// For the clusters whose step ends.
  void copy_candidate();

  /// Makes `batch_` a part of `candidate_`, for the end of the step.
  void store(const Pack &step_of_subcells);

  // These fill `candidate_` at the start.
  void take_initial_state();
  void take_saved_state(const SavedState &saved);

  /// Collective. The first state is the candidate of a step of no length.
  void begin_with(const std::function<void()> &fill_candidate);

  const Discretisation &cells_;
  Terms &terms_;
  SpatialOperator &spatial_;
  State &state_;    ///< at the beginning of the step
  State candidate_; ///< for its end
  std::optional<State> remembered_;
  CellSteps steps_;
  std::optional<DiffusiveSteps> diffusive_steps_;
  Exchange neighbours_;
  std::unique_ptr<SubcellLimiter> limiter_;

  // For one attempt.
  TimeStep step_;
  Packs local_ratios_; ///< see TimeStep
  double cleaning_speed_ = 0;
  std::vector<double> psi_decays_; ///< in the step of each cluster; see CellSteps
  PackBuffer with_volume_term_;    ///< for each batch, the coefficients of u_h + dt (volume term)
  std::vector<bool> is_stale_;     ///< for each batch, whether its candidate is yet to be formed
  std::size_t n_first_order_ = 0;  ///< the known finite volumes whose faces have been redone
  BatchState batch_;               ///< the candidate of the batch at hand
};
} // namespace wavefan::pnpm
