#include <wavefan/pnpm/pnpm_scheme.h>

#include <wavefan/pnpm/cleaning.h>
#include <wavefan/pnpm/initial_state.h>
#include <wavefan/pnpm/reconstruction.h>
#include <wavefan/pnpm/stability.h>
#include <wavefan/pnpm/subcells/limiter.h>
#include <wavefan/problem/repair.h>

#include <map>
#include <set>

namespace wavefan::pnpm
{
namespace
{
constexpr double no_limit = std::numeric_limits<double>::infinity();

std::vector<std::unique_ptr<Element>> make_elements(const Domain &domain, const Degrees degrees)
{
  const Quadrature &rule = face_rule(domain.shapes, degrees);
  std::vector<std::unique_ptr<Element>> elements;
  for (const Shape shape : domain.shapes)
    elements.push_back(reference_cell(shape).is_simplex ? make_simplex_element(shape, degrees, rule)
                                                        : make_tensor_element(shape, degrees.M));
  return elements;
}

std::map<Shape, CellKernel> make_kernels(const std::vector<std::unique_ptr<Element>> &elements,
                                         const Equations &equations, const Options options)
{
  std::map<Shape, CellKernel> kernels;
  for (const std::unique_ptr<Element> &element : elements)
    kernels.try_emplace(element->shape, *element, equations, options);
  return kernels;
}

/// The owned cells and their face neighbours.
Ladder::Extent extent_of_ladder(const Grid &grid)
{
  std::set<CellIndex> halo;
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (unsigned f = 0; f < grid[c].n_faces(); ++f)
      if (const CellIndex other = grid.neighbour(c, f); other != no_cell && !grid.owns(other))
        halo.insert(other);
  return {1, grid.n_known(), grid.exchange_for({halo.begin(), halo.end()})};
}

class PnpmScheme final : public Scheme,
                         private Polynomials,
                         private Ladder::Step,
                         private OldSolution
{
public:
  PnpmScheme(Grid &grid, const Problem &problem, const Options options, const SavedState *saved)
      : grid_(grid), problem_(problem), options_(options),
        n_variables_(problem.equations->n_variables()),
        elements_(make_elements(grid.domain(), options.degrees)),
        batches_(make_cell_batches(grid, elements_, options.degrees, arena_)),
        faces_(grid, problem, elements_.front()->face_rule, options),
        reconstruction_(make_reconstruction(grid)),
        ladder_(grid, *problem.equations, extent_of_ladder(grid), options.limiter),
        kernels_(make_kernels(elements_, *problem.equations, options)),
        cleaning_(grid, batches_, kernels_, options)
  {
    std::size_t length = 0;
    for (const auto &[shape, kernel] : kernels_)
      length = max(length, kernel.space().size());
    solution_ = candidate_ = Records(grid.n_known(), length);
    if (options.degrees.N > 0)
      with_volume_term_ = Records(grid.n_owned(), length);
    means_ = candidate_means_ = Records(grid.n_known(), n_variables_);

    is_stale_.resize(batches_.size());
    findings_ = Matrix<Pack>(batches_.size(), Survey(*problem.equations).least().size());
    if (options.has_subcells())
      limiter_.emplace(grid, problem, batches_, options.degrees, static_cast<OldSolution &>(*this),
                       faces_, ladder_);

    find_stencil_halo();
    if (problem.cures_shocks && options.degrees.N == 0) // else shocks lie on sub-cells
      shocks_ = std::make_unique<ShockCells>(grid, batches_, *problem.equations, ladder_.halo(),
                                             options.degrees.M);
    for (const CellBatch &batch : batches_)
      open_faces_.push_back(options.limiter ? find_open_faces(grid, problem.boundaries, batch)
                                            : Packs());
    if (const std::optional<unsigned> field = problem.equations->variables().magnetic_field)
      psi_ = *field + 3;
    ladder_.start(
        [&](Survey &survey) { saved != nullptr ? resume(*saved, survey) : start(survey); });
    accept();
  }

  unsigned zones_per_edge() const override { return 1; }
  double zone_volume(const CellIndex cell) const override { return grid_.volume(cell); }

  std::size_t n_unknowns(const Shape shape) const override
  {
    return kernels_.at(shape).space().size();
  }

  double advance(const double time, const double dt) override
  {
    problem_.equations->set_cleaning_speed(cleaning_speed());
    const double taken = ladder_.climb(*this, time, dt);
    ladder_.add_outflow(faces_.outflow());
    accept();
    starts_constant_.clear();
    return taken;
  }

  Means means() override
  {
    return [this](const CellIndex cell) { return ConstBatch(means_[cell], 1); };
  }

  Polynomials *polynomials() override { return this; }

  /// The flux of psi is c_h B.n, so a very short step shows the divergence.
  std::vector<double> field_divergence(const double time) override
  {
    const double dt = 1e-9 * ladder_.stable_step();
    problem_.equations->set_cleaning_speed(cleaning_speed());
    for_each_reconstruction(
        [&](const CellBatch &batch, CellKernel &kernel) { predict(batch, kernel, dt); });
    faces_.solve(time, dt, means_, shocks_.get());

    std::vector<double> divergence(grid_.n_owned());
    for (CellIndex c = 0; c < grid_.n_owned(); ++c)
      for (unsigned f = 0; f < grid_[c].n_faces(); ++f)
        divergence[c] -=
            faces_.total_inflow(c, f, psi_.value_or(0)) / (dt * cleaning_speed() * grid_.volume(c));
    return divergence;
  }

  const Ladder &ladder() const override { return ladder_; }

  void save(const CellIndex cell, std::vector<double> &record) const override
  {
    std::copy_n(means_[cell], n_variables_, std::back_inserter(record));
    std::copy_n(solution_[cell], n_unknowns(grid_[cell].shape()), std::back_inserter(record));
    if (limiter_)
      limiter_->save(cell, record);
  }

  std::vector<double> constants() const override
  {
    return limiter_ ? limiter_->constants() : std::vector<double>();
  }

private:
  unsigned degree() const override { return options_.degrees.M; }

  void sample(const SamplePoints &points, const TakeSample &take) override
  {
    std::map<Shape, Matrix<double>> interpolation;
    for (const std::unique_ptr<Element> &element : elements_)
      interpolation[element->shape] = element->interpolation(points(element->shape));

    for_each_reconstruction([&](const CellBatch &batch, CellKernel &kernel) {
      // Beside a jump on a face, a reconstruction would show a slope that the initial state lacks.
      if (!starts_constant_.empty())
        kernel.drop_reconstruction(starts_constant_[number(batch)]);
      const Matrix<double> &matrix = interpolation.at(batch.element->shape);
      const std::size_t n = matrix.n_rows();
      Packs samples(n_variables_ * n);
      multiply(matrix.view(), n_variables_, {kernel.values(batch), matrix.n_columns()},
               {samples.data(), n});
      std::vector<double> states(samples.size());
      for (std::size_t lane = 0; lane < batch.n_cells; ++lane) {
        std::ranges::transform(samples, states.begin(), [=](const Pack &x) { return x[lane]; });
        take(batch.cells[lane], {states.data(), n});
      }
    });
  }

  std::optional<Subcells> subcells(const CellIndex cell) override
  {
    if (const std::optional<ConstBatch> means = limiter_ ? limiter_->means(cell) : std::nullopt)
      return Subcells{limiter_->mesh(grid_[cell].shape()), *means};
    return std::nullopt;
  }

  const double *mean(const CellIndex cell) const override { return means_[cell]; }

  const Pack *values(const std::size_t b) override { return load(b).stored_values(batches_[b]); }

  const Pack *traces(const std::size_t b, const double dt) override
  {
    CellKernel &kernel = reconstruct(b);
    flatten_at_inflow(batches_[b], kernel);
    kernel.predict(batches_[b], dt);
    return kernel.traces();
  }

  std::optional<Reconstruction> make_reconstruction(Grid &grid) const
  {
    const auto [N, M] = options_.degrees;
    if (N == M)
      return std::nullopt;
    return Reconstruction(grid, batches_, {N, M}, *problem_.equations, options_.limiter && N == 0);
  }

  double cleaning_speed() const { return cleaning_.speed(ladder_.stable_step()); }

  void find_stencil_halo()
  {
    std::set<CellIndex> halo;
    for (std::size_t b = 0; b < batches_.size(); ++b) {
      const auto cells =
          reconstruction_ ? reconstruction_->halo_cells(grid_, b) : std::vector<CellIndex>();
      (cells.empty() ? inner_batches_ : outer_batches_).push_back(b);
      halo.insert(cells.begin(), cells.end());
    }
    stencil_exchange_ = grid_.exchange_for({halo.begin(), halo.end()});
  }

  CellKernel &kernel_for(const CellBatch &batch) { return kernels_.at(batch.element->shape); }

  /// Puts the old solution into the batch's kernel.
  CellKernel &load(const std::size_t b)
  {
    CellKernel &kernel = kernel_for(batches_[b]);
    solution_.gather(batches_[b].cells, kernel.space().size(), kernel.solution.data());
    return kernel;
  }

  CellKernel &reconstruct(const std::size_t b)
  {
    CellKernel &kernel = load(b);
    if (reconstruction_)
      reconstruction_->apply(b, solution_, shocks_ ? shocks_->nearby(batches_[b].cells) : Pack(0.),
                             kernel.solution.data());
    return kernel;
  }

  /// Collective. Calls work(batch, kernel) with the reconstruction in the kernel's `solution`.
  /// The halo travels while the inner batches are worked on.
  template <typename Work>
  void for_each_reconstruction(const Work &work)
  {
    stencil_exchange_.start(solution_[0], solution_.length());
    for (const std::size_t b : inner_batches_)
      work(batches_[b], reconstruct(b));
    stencil_exchange_.finish(solution_[0]);
    for (const std::size_t b : outer_batches_)
      work(batches_[b], reconstruct(b));
  }

  void start(Survey &survey)
  {
    for (const CellBatch &batch : batches_) {
      CellKernel &kernel = kernel_for(batch);
      const Packs values = project_initial_state(grid_, problem_, batch, kernel);
      if (limiter_ && reconstruction_)
        starts_constant_.push_back(is_constant(values, batch.element->rule.size()));
      store(batch, kernel, limiter_ ? limiter_->start(batch, kernel, values) : no_limit, survey);
    }
    complete(0, survey);
  }

  void resume(const SavedState &saved, Survey &survey)
  {
    ladder_.resume(saved.tally);
    for (const CellBatch &batch : batches_) {
      CellKernel &kernel = kernel_for(batch);
      std::vector<RecordReader> records;
      for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        RecordReader &record = records.emplace_back(saved.record(batch.cells[lane]));
        set_lane(kernel.mean.data(), lane, record.take(n_variables_));
        set_lane(kernel.solution.data(), lane, record.take(kernel.space().size()));
      }
      store(batch, kernel, limiter_ ? limiter_->resume(batch, kernel, records) : no_limit, survey);
    }
    if (limiter_)
      limiter_->set_constants(saved.constants);
    complete(saved.time, survey);
  }

  std::size_t number(const CellBatch &batch) const { return &batch - batches_.data(); }

  /// Takes the kernel's solution as the candidate.
  void store(const CellBatch &batch, CellKernel &kernel, const Pack &longest_step, Survey &survey)
  {
    candidate_.scatter(batch.cells, kernel.space().size(), kernel.solution.data());
    candidate_means_.scatter(batch.cells, n_variables_, kernel.mean.data());
    survey.assess(kernel.mean.data(), min(longest_step, kernel.stable_step(batch)),
                  &findings_(number(batch), 0));
  }

  void complete(const double time, Survey &survey)
  {
    for (std::size_t b = 0; b < batches_.size(); ++b)
      survey.add(&findings_(b, 0));
    survey.limit_step(stability_limit(grid_.domain().shapes.front(), options_.degrees) *
                      faces_.boundary_crossing_time(time));
    survey.expects_trouble = limiter_ && limiter_->expects_trouble();
  }

  void accept()
  {
    std::swap(solution_, candidate_);
    std::swap(means_, candidate_means_);
    if (limiter_)
      limiter_->accept();
    if (shocks_)
      shocks_->update(means_);
  }

  std::vector<double> old_mean(const ZoneIndex cell) const override
  {
    return {means_[cell], means_[cell] + n_variables_};
  }

  void flatten_at_inflow(const CellBatch &batch, CellKernel &kernel) const
  {
    if (const Packs &open = open_faces_[number(batch)]; !open.empty())
      kernel.flatten_at_inflow(batch, open);
  }

  /// Returns the lanes in which the predictor fails.
  Mask<Pack> predict(const CellBatch &batch, CellKernel &kernel, const double dt)
  {
    flatten_at_inflow(batch, kernel);
    const Mask<Pack> unphysical = kernel.predict(batch, dt);
    kernel.pass_on(batch, dt, faces_);
    return unphysical;
  }

  void attempt(const double time, const double dt) override
  {
    psi_decay_ = cleaning_.decay(ladder_.stable_step(), dt);
    if (limiter_)
      limiter_->begin(psi_decay_);
    for_each_reconstruction([&](const CellBatch &batch, CellKernel &kernel) {
      ladder_.flatten(batch.cells, predict(batch, kernel, dt));
      if (options_.degrees.N > 0)
        with_volume_term_.scatter(batch.cells, kernel.space().size(), kernel.solution.data());
    });
    faces_.solve(time, dt, means_, shocks_.get());
    std::fill(is_stale_.begin(), is_stale_.end(), true);

    // Their neighbours are then judged by the fluxes that they will really get.
    if (limiter_ && ladder_.expects_trouble()) {
      ladder_.send_to_subcells(limiter_->known_troubled());
      redo(time, dt);
    }
  }

  void redo(const double time, const double dt) override
  {
    if (limiter_) {
      for (const std::size_t b : limiter_->redo(time, dt))
        is_stale_[b] = true;
      return;
    }
    ladder_.halo().update(means_[0], n_variables_);
    faces_.redo_at_first_order(time, dt, means_, [this](const CellIndex cell) {
      return ladder_.rung(cell) >= Rung::first_order;
    });
    std::fill(is_stale_.begin(), is_stale_.end(), true);
  }

  void finish(const double end_time, Survey &survey) override
  {
    for (const CellBatch &batch : batches_)
      if (is_stale_[number(batch)]) {
        const std::size_t n_before = ladder_.n_reports();
        CellKernel &kernel = correct(batch);
        store(batch, kernel, limiter_ ? limiter_->judge(batch, kernel) : judge(batch, kernel),
              survey);
        is_stale_[number(batch)] = ladder_.n_reports() > n_before;
      }
    complete(end_time, survey);
  }

  /// Leaves the candidate in the batch's kernel.
  CellKernel &correct(const CellBatch &batch)
  {
    CellKernel &kernel = kernel_for(batch);
    const Records &start = options_.degrees.N > 0 ? with_volume_term_ : solution_;
    start.gather(batch.cells, kernel.space().size(), kernel.solution.data());
    kernel.correct(batch, faces_);
    if (psi_) {
      kernel.space().scale(*psi_, psi_decay_, kernel.solution.data());
      kernel.mean[*psi_] *= psi_decay_;
    }
    return kernel;
  }

  /// Without sub-cells, only the means count.
  Pack judge(const CellBatch &batch, CellKernel &kernel)
  {
    const Batch means = as_batch(kernel.mean.data(), 1);
    if (const Mask<Pack> frozen = ladder_.lanes_from(Rung::frozen, batch.cells); any_of(frozen)) {
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        if (frozen[lane])
          repair(*problem_.equations, {means_[batch.cells[lane]], 1}, means.part(lane, 1));
      kernel.space().set_constant(frozen, kernel.mean.data(), kernel.solution.data());
    }
    ladder_.report(batch.cells, !kernel.is_admissible(kernel.mean.data(), 1), kernel.mean.data());
    return no_limit;
  }

  const Grid &grid_;
  const Problem &problem_;
  Options options_;
  std::size_t n_variables_;

  std::vector<std::unique_ptr<Element>> elements_;
  Arena arena_;
  std::vector<CellBatch> batches_;
  Faces faces_;
  std::optional<Reconstruction> reconstruction_;
  Ladder ladder_;
  std::map<Shape, CellKernel> kernels_;
  Cleaning cleaning_;
  std::optional<SubcellLimiter> limiter_;
  std::unique_ptr<ShockCells> shocks_;

  std::optional<unsigned> psi_;
  double psi_decay_ = 1;

  std::vector<Mask<Pack>> starts_constant_; ///< for each batch, until the first step
  std::vector<Packs> open_faces_;
  std::vector<std::size_t> inner_batches_;
  std::vector<std::size_t> outer_batches_;
  Exchange stencil_exchange_;

  Records solution_;
  Records means_;
  Records with_volume_term_;
  Records candidate_;
  Records candidate_means_;
  std::vector<bool> is_stale_; ///< for each batch: whether its candidate must be formed again
  Matrix<Pack> findings_;      ///< for each batch: what its candidate adds to a Survey
};
} // namespace

std::unique_ptr<Scheme> make_scheme(Grid &grid, const Problem &problem, const Options options,
                                    const SavedState *saved)
{
  return std::make_unique<PnpmScheme>(grid, problem, options, saved);
}
} // namespace wavefan::pnpm
