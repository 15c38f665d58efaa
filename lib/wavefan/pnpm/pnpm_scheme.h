#pragma once

#include <wavefan/pnpm/elements/refinement.h>
#include <wavefan/pnpm/pnpm_stepper.h>
#include <wavefan/pnpm/steady/steady_flow.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan::pnpm
{
/// Collective. First replaces the grid by one whose halo holds all stencils. Throws InputError on
/// all ranks if the initial state or a boundary state is not physical.
std::unique_ptr<Scheme> make_scheme(Grid &grid, const Terms &terms, Options options,
                                    Inheritance inheritance);

/// The one-step PNPM scheme of Dumbser & Toro (2011), section 5: a State, the SpatialOperator on
/// it, and the PnpmStepper that advances it. Its part in a change of the mesh is in
/// pnpm_adaptation.cc.
class PnpmScheme final : public Scheme, private Polynomials
{
public:
  PnpmScheme(const Grid &grid, Terms terms, Options options, std::unique_ptr<FitTable> fits,
             const SavedState *saved);

  Stepper &stepper() override { return stepper_; }
  const Stepper &stepper() const override { return stepper_; }

  SteadyEquations *make_steady_equations(const double time) override
  {
    return &steady_.emplace(cells_, terms_, *fits_, state_, stepper_, time);
  }
  void forget_steady_equations() override { steady_.reset(); }

  /// Collective. du_h/dt of the present solution; see SpatialOperator.
  CellTable residual(double time);

  unsigned zones_per_edge() const override { return 1; }
  double zone_volume(const CellIndex cell) const override { return cells_.grid.volume(cell); }
  double circumference(const CellIndex cell, std::size_t /*zone*/) const override
  {
    return cells_.grid.circumference(cell);
  }
  std::size_t n_unknowns(const Shape shape) const override
  {
    return cells_.spaces.at(shape).size();
  }
  std::vector<double> stable_steps() const override;
  Means stored_means() const override
  {
    return [this](const CellIndex cell) {
      return as_batch(state_.means[cell], 1, StateForm::conserved);
    };
  }
  Polynomials *polynomials() override { return this; }
  unsigned order() const override { return degree() + 1; }
  std::vector<double> field_divergence(double time) override;
  std::vector<double> recent_field_divergence(double time) override;
  void for_each_boundary_flux(const std::function<bool(unsigned)> &is_chosen,
                              const std::function<void(const BoundaryFlux &)> &take) override;
  void save(CellIndex cell, CellRecord &record) const override;
  CellRecord record_with(CellIndex cell, ConstBatch states) override;
  std::vector<double> constants() const override;

  Adjacency vicinity() const override { return face_neighbours(cells_.grid); }
  std::vector<Feature> features(VariableScales &scales, double threshold) override;
  std::vector<Pace> paces() const override { return stepper_.paces(); }
  unsigned cost(const CellIndex cell) const override
  {
    return state_.subcells.contains(cell) ? 40 : 10;
  }
  std::optional<CellRecord> merge(CellIndex first) override;
  Statistics split(const std::vector<Change> &changes, const TakeChildren &take) override;
  std::unique_ptr<ReusableTables> hand_on(const std::vector<Change> &changes) override;

private:
  // Polynomials
  unsigned degree() const override { return cells_.options.degrees.M; }
  void sample(const SamplePoints &points, const TakeSample &take) override;
  void sample_at(const std::multimap<CellIndex, Point> &places, const TakeSample &take) override;
  void
  sample_own_points(const std::function<void(ConstBatch, std::span<const double>)> &take) override;
  std::optional<Subcells> subcells(CellIndex cell) override;

  /// See SpatialOperator.
  void show(const std::function<bool(const CellBatch &)> &is_chosen, const Stage::TakeValues &take);

  const Refinement &refinement(CellIndex cell);
  std::vector<CellRecord> split_subcells(CellIndex cell);

  /// From its values at the element's points, which it may change.
  std::vector<CellRecord> split_polynomial(CellIndex cell, Batch values);
  bool has_shore(CellIndex first, CellIndex end) const;

  Terms terms_;
  Discretisation cells_;
  std::unique_ptr<FitTable> fits_;
  State state_;
  SpatialOperator spatial_;
  PnpmStepper stepper_;
  std::optional<SteadyFlow> steady_;
  std::map<Shape, Refinement> refinements_; ///< made when they are needed
};
} // namespace wavefan::pnpm
