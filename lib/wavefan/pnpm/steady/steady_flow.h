#pragma once

#include <wavefan/pnpm/pnpm_stepper.h>
#include <wavefan/pnpm/steady/conserved_totals.h>
#include <wavefan/scheme/steady_equations.h>

namespace wavefan::pnpm
{
/// The steady equations of a PNPM scheme: its spatial residual, with no predictor, and with a
/// SteadyFlux and a SmoothLimiter. They are solved at first order with wide shocks, then with P1P1
/// if N is higher, and last with the scheme's own degrees.
class SteadyFlow final : public SteadyEquations
{
public:
  /// Collective. From a scheme's solution at some time. The references must outlive it.
  SteadyFlow(const Discretisation &cells, Terms terms, const FitTable &fits, const State &state,
             PnpmStepper &stepper, double time);

  std::size_t block_size() const override { return unknowns().block_size(); }
  bool has_means_alone() const override { return stage_->cells.options.degrees.N == 0; }
  double weight(const std::size_t cell) const override
  {
    return cells_.grid.swept_volume(cell) / unknowns().step(cell);
  }

  void residual(double factor, ConstValues change, Values R) override;
  void compact_residual(double factor, ConstValues change, Values R) override;
  double distance_from_steady(ConstValues R) override;
  double variation() override;
  bool has_diffusion() const override { return terms_.problem.diffusion != nullptr; }
  double keep_physical(Values change) override;
  void keep_totals(Values change) override;
  void move(double factor, ConstValues change) override;
  std::size_t calm(ConstValues change) override;
  bool is_final() const override { return stage_ == final_; }
  void raise_degree() override;
  Outflow publish(double time, double dt) override;
  void publish_start(double time) override;

  /// After publish(), it has the iterate and its fluxes.
  Stage &stage() { return *stage_; }

private:
  const Unknowns &unknowns() const { return unknowns_.value(); }
  std::shared_ptr<Stage> make_stage(Degrees degrees, const FitTable &fits,
                                    bool is_rough_start = false);

  /// Goes on with another stage, from some polynomials.
  void enter(const std::shared_ptr<Stage> &stage, const Discretisation &from,
             const CellTable &coefficients);

  /// After the stage's solution has become the iterate.
  void fit_units(bool is_in_step);

  void evaluate(Stage &stage, double factor, ConstValues change, Values R);
  double distance_of_iterate();
  void find_conserved_totals();

  const Discretisation &cells_;
  Terms terms_;
  PnpmStepper &stepper_;
  double time_;

  FitTable no_fits_;
  std::shared_ptr<Stage> first_order_, final_, stage_;
  CellTable start_, iterate_, scratch_;
  std::optional<Unknowns> unknowns_;
  bool is_at_iterate_ = false; ///< whether the stage has that solution, and its fluxes
  ConservedTotals totals_;
};
} // namespace wavefan::pnpm
