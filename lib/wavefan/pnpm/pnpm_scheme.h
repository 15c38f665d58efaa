#pragma once

#include <wavefan/pnpm/cleaning.h>
#include <wavefan/pnpm/open_ends.h>
#include <wavefan/pnpm/refinement.h>
#include <wavefan/pnpm/subcells/limiter.h>
#include <wavefan/pnpm/variation.h>
#include <wavefan/pnpm/wall_lifting.h>
#include <wavefan/problem/scheme.h>

#include <map>

namespace wavefan::pnpm
{
/// The one-step PNPM scheme of Dumbser & Toro (2011), section 5. Its step is in pnpm_step.cc, and
/// its part in a change of the mesh in pnpm_adaptation.cc.
class PnpmScheme final : public Scheme,
                         private Polynomials,
                         private Ladder::Step,
                         private OldSolution
{
public:
  /// Collective. It deepens the grid's halo as far as its stencils reach. Throws InputError if the
  /// initial state or a boundary state is not physical.
  PnpmScheme(Grid &grid, const Problem &problem, Options options, Legacy legacy);

  unsigned zones_per_edge() const override { return 1; }
  double zone_volume(const CellIndex cell) const override { return grid_.volume(cell); }

  std::size_t n_unknowns(const Shape shape) const override
  {
    return kernels_.at(shape).space().size();
  }

  double advance(double time, double dt, double cfl) override;
  std::vector<double> stable_steps() const override;

  Means stored_means() const override
  {
    return [this](const CellIndex cell) { return ConstBatch(means_[cell], 1); };
  }

  Polynomials *polynomials() override { return this; }
  std::vector<double> field_divergence(double time) override;
  const Ladder &ladder() const override { return ladder_; }
  void save(CellIndex cell, Record &record) const override;

  std::vector<double> constants() const override
  {
    return limiter_ ? limiter_->constants() : std::vector<double>();
  }

  Adjacency vicinity() const override { return face_neighbours(grid_); }
  std::vector<Feature> features(Gauge &gauge, double threshold) override;
  unsigned cost(CellIndex cell) const override;
  std::optional<Record> merge(CellIndex first) override;
  Tally split(const std::vector<Change> &changes, const TakeChildren &take) override;
  std::unique_ptr<Operators> hand_on(const std::vector<Change> &changes) override;

private:
  static constexpr double no_limit = std::numeric_limits<double>::infinity();

  /// Output shows the solution as it is, whether or not it suits the walls.
  enum class Purpose
  {
    step,
    output
  };

  // Polynomials
  unsigned degree() const override { return options_.degrees.M; }
  void sample(const SamplePoints &points, const TakeSample &take) override;
  void sample_at(const std::multimap<CellIndex, Point> &places, const TakeSample &take) override;
  std::optional<Subcells> subcells(CellIndex cell) override;
  const Pack *values_to_show(const CellBatch &batch, CellKernel &kernel) const;

  // OldSolution
  const double *mean(const CellIndex cell) const override { return means_[cell]; }
  const Pack *values(const std::size_t b) override { return load(b).stored_values(batches_[b]); }
  const Pack *traces(std::size_t b, double dt) override;
  Pack pace(const std::size_t b) const override { return paces_[b]; }

  // Ladder::Step
  void attempt(double time, double dt) override;
  void redo(double time, double dt) override;
  void finish(double end_time, Survey &survey) override;
  std::vector<double> old_mean(const ZoneIndex cell) const override
  {
    return {means_[cell], means_[cell] + n_variables_};
  }

  std::optional<Reconstruction> make_reconstruction(Grid &grid, const Operators *earlier) const;
  void start(Survey &survey);
  void resume(const SavedState &saved, Survey &survey);

  std::size_t number(const CellBatch &batch) const { return &batch - batches_.data(); }
  CellKernel &kernel_for(const CellBatch &batch) { return kernels_.at(batch.element->shape); }
  double cleaning_speed() const { return cleaning_.speed(ladder_); }

  /// Puts the old solution into the batch's kernel.
  CellKernel &load(std::size_t b);
  CellKernel &reconstruct(std::size_t b, Purpose purpose);

  /// Collective. Calls work(batch, kernel) with the reconstruction in the kernel's `solution`, in
  /// the order of the itinerary.
  template <typename Work>
  void for_each_reconstruction(const Purpose purpose, const Work &work)
  {
    const auto work_on = [&](const std::span<const std::size_t> batches) {
      for (const std::size_t b : batches)
        work(batches_[b], reconstruct(b, purpose));
    };
    itinerary_.stencil_halo.start(solution_[0], solution_.length());
    work_on(std::span(itinerary_.batches).first(itinerary_.first_outer));
    itinerary_.stencil_halo.finish(solution_[0]);
    work_on(std::span(itinerary_.batches).subspan(itinerary_.first_outer));
  }

  bool has_volume_term() const { return options_.degrees.N > 0 || problem_.sources.exist(); }

  /// Runs the predictor. Returns the lanes in which it fails.
  Mask<Pack> evolve(const CellBatch &batch, CellKernel &kernel, double dt);

  /// Collective. Predicts in all cells, and solves all faces. Calls note(batch, kernel, lanes) with
  /// the lanes in which the predictor fails, and the volume term in the kernel's `solution`.
  void find_inflows(double time, double dt,
                    const std::function<void(const CellBatch &, CellKernel &, Mask<Pack>)> &note);

  /// Leaves the candidate in the batch's kernel.
  CellKernel &correct(const CellBatch &batch);

  /// Without sub-cells, only the means count.
  Pack judge(const CellBatch &batch, CellKernel &kernel);

  /// Takes the kernel's solution as the candidate for a time.
  void store(const CellBatch &batch, CellKernel &kernel, double time, const Pack &longest_step,
             Survey &survey);
  Pack stable_step_of(std::size_t b) const;
  void complete(double time, Survey &survey);
  void accept();
  void set_paces();

  const Refinement &refinement(Shape shape);
  std::vector<Record> split_subcells(CellIndex cell, SubcellLimiter &limiter);

  const Grid &grid_;
  const Problem &problem_;
  Options options_;
  std::size_t n_variables_;

  std::vector<std::unique_ptr<Element>> elements_;
  Arena arena_;
  std::vector<CellBatch> batches_;
  std::optional<Reconstruction> reconstruction_;
  Itinerary itinerary_;
  Faces faces_;
  Ladder ladder_;
  std::map<Shape, CellKernel> kernels_;
  Cleaning cleaning_;
  std::optional<SubcellLimiter> limiter_;
  std::unique_ptr<ShockCells> shocks_;
  std::optional<Variation> variation_;
  std::optional<WallLifting> walls_;
  std::optional<OpenEnds> open_ends_;
  std::map<Shape, Refinement> refinements_; ///< made when they are needed

  std::optional<unsigned> psi_;
  double psi_decay_ = 1;
  double time_ = 0, dt_ = 0; ///< of the step that is attempted
  Packs paces_;              ///< for each batch: its own step as a multiple of that

  std::vector<Mask<Pack>> starts_constant_; ///< for each batch, until the first step

  Records solution_;
  Records means_;
  Matrix<Pack> with_volume_term_; ///< a row for each batch
  Records candidate_;
  Records candidate_means_;
  std::size_t n_fallen_ = 0;   ///< known finite volumes that have been redone at first order
  std::vector<bool> is_stale_; ///< for each batch: whether its candidate must be formed again
  Matrix<Pack> findings_;      ///< for each batch: what its candidate adds to a Survey
};
} // namespace wavefan::pnpm
