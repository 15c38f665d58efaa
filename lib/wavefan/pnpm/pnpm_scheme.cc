#include <wavefan/pnpm/pnpm_scheme.h>

#include <wavefan/pnpm/initial_state.h>

namespace wavefan::pnpm
{
namespace
{
std::vector<std::unique_ptr<Element>> make_elements(const Domain &domain, const Degrees degrees)
{
  const Quadrature &rule = face_rule(domain, degrees);
  std::vector<std::unique_ptr<Element>> elements;
  for (const Shape shape : domain.shapes)
    elements.push_back(
        reference_cell(shape).is_simplex
            ? make_simplex_element(shape, {test_degree(domain, degrees), degrees.M}, rule)
            : make_tensor_element(shape, degrees.M));
  return elements;
}

std::map<Shape, CellKernel> make_kernels(const std::vector<std::unique_ptr<Element>> &elements,
                                         const Problem &problem, const Options options)
{
  std::map<Shape, CellKernel> kernels;
  for (const std::unique_ptr<Element> &element : elements)
    kernels.try_emplace(element->shape, *element, problem, options);
  return kernels;
}
} // namespace

PnpmScheme::PnpmScheme(Grid &grid, const Problem &problem, const Options options,
                       const Legacy legacy)
    : grid_(grid), problem_(problem), options_(options),
      n_variables_(problem.equations->n_variables()),
      elements_(make_elements(grid.domain(), options.degrees)),
      batches_(make_cell_batches(grid, elements_, options.degrees, arena_)),
      reconstruction_(make_reconstruction(grid, legacy.operators)),
      itinerary_(grid, batches_, reconstruction_ ? &*reconstruction_ : nullptr),
      faces_(grid, problem, options, batches_, itinerary_),
      ladder_(grid, problem, {1, grid.n_known(), grid.exchange_for_neighbours()}, options.limiter),
      kernels_(make_kernels(elements_, problem, options)),
      cleaning_(grid, batches_, kernels_, options)
{
  std::size_t length = 0;
  for (const auto &[shape, kernel] : kernels_)
    length = max(length, kernel.space().size());
  solution_ = candidate_ = Records(grid.n_known(), length);
  if (has_volume_term())
    with_volume_term_ = Matrix<Pack>(batches_.size(), length);
  means_ = candidate_means_ = Records(grid.n_known(), n_variables_);

  is_stale_.resize(batches_.size());
  paces_.resize(batches_.size(), 1.);
  findings_ = Matrix<Pack>(batches_.size(), Survey(*problem.equations).least().size());
  if (options.has_subcells())
    limiter_.emplace(grid, problem, batches_, options.degrees, static_cast<OldSolution &>(*this),
                     faces_, ladder_);

  if (problem.cures_shocks && options.degrees.N == 0) // else shocks lie on sub-cells
    shocks_ = std::make_unique<ShockCells>(grid, batches_, *problem.equations, ladder_.halo(),
                                           options.degrees.M);
  const bool has_only_simplices =
      grid.dim() > 1 && std::ranges::all_of(grid.domain().shapes, [](const Shape shape) {
        return reference_cell(shape).is_simplex;
      });
  if (options.limiter && options.degrees.N == 0 && options.degrees.M > 1 && !has_only_simplices)
    variation_.emplace(grid, batches_, n_variables_, ladder_.halo());
  if (options.degrees.N == 0 && options.degrees.M >= 3 &&
      !problem.equations->variables().vectors.empty())
    walls_.emplace(grid, problem, batches_, options.degrees.M);
  if (options.limiter && options.degrees.M > 0)
    open_ends_.emplace(grid, problem, batches_, options.degrees);
  if (const std::optional<unsigned> field = problem.equations->variables().magnetic_field)
    psi_ = *field + 3;
  ladder_.start([&](Survey &survey) {
    legacy.state != nullptr ? resume(*legacy.state, survey) : start(survey);
  });
  accept();
}

std::optional<Reconstruction> PnpmScheme::make_reconstruction(Grid &grid,
                                                              const Operators *earlier) const
{
  const auto [N, M] = options_.degrees;
  if (N == M)
    return std::nullopt;
  return Reconstruction(grid, batches_, {N, M}, *problem_.equations, options_.limiter && N == 0,
                        dynamic_cast<const FitTable *>(earlier));
}

void PnpmScheme::start(Survey &survey)
{
  for (const CellBatch &batch : batches_) {
    CellKernel &kernel = kernel_for(batch);
    const Packs values = project_initial_state(grid_, problem_, batch, kernel);
    if (limiter_ && reconstruction_)
      starts_constant_.push_back(is_constant(values, batch.element->rule.size()));
    store(batch, kernel, 0, limiter_ ? limiter_->start(batch, kernel, values) : no_limit, survey);
  }
  complete(0, survey);
}

void PnpmScheme::resume(const SavedState &saved, Survey &survey)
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
    store(batch, kernel, saved.time, limiter_ ? limiter_->resume(batch, kernel, records) : no_limit,
          survey);
  }
  if (limiter_)
    limiter_->set_constants(saved.constants);
  complete(saved.time, survey);
}

std::vector<double> PnpmScheme::stable_steps() const
{
  std::vector<double> steps(grid_.n_owned());
  for (const CellBatch &batch : batches_)
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
      steps[batch.cells[lane]] = stable_step_of(number(batch))[lane];
  return steps;
}

void PnpmScheme::save(const CellIndex cell, std::vector<double> &record) const
{
  std::copy_n(means_[cell], n_variables_, std::back_inserter(record));
  std::copy_n(solution_[cell], n_unknowns(grid_[cell].shape()), std::back_inserter(record));
  if (limiter_)
    limiter_->save(cell, record);
}

void PnpmScheme::sample(const SamplePoints &points, const TakeSample &take)
{
  std::map<Shape, Matrix<double>> interpolation;
  for (const std::unique_ptr<Element> &element : elements_)
    interpolation[element->shape] = element->interpolation(points(element->shape));

  for_each_reconstruction(Purpose::output, [&](const CellBatch &batch, CellKernel &kernel) {
    const Matrix<double> &matrix = interpolation.at(batch.element->shape);
    const std::size_t n = matrix.n_rows();
    Packs samples(n_variables_ * n);
    multiply(matrix.view(), n_variables_, {values_to_show(batch, kernel), matrix.n_columns()},
             {samples.data(), n});
    std::vector<double> states(samples.size());
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane) {
      std::ranges::transform(samples, states.begin(), [=](const Pack &x) { return x[lane]; });
      take(batch.cells[lane], {states.data(), n});
    }
  });
}

void PnpmScheme::sample_at(const std::multimap<CellIndex, Point> &places, const TakeSample &take)
{
  itinerary_.stencil_halo.update(solution_[0], solution_.length());
  Packs state(n_variables_);
  for (const CellBatch &batch : batches_) {
    const Pack *values = nullptr;
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane) {
      const auto [first, last] = places.equal_range(batch.cells[lane]);
      for (auto place = first; place != last; ++place) {
        if (values == nullptr)
          values = values_to_show(batch, reconstruct(number(batch), Purpose::output));
        const Matrix<double> matrix = batch.element->interpolation({place->second});
        multiply(matrix.view(), n_variables_, {values, matrix.n_columns()}, {state.data(), 1});
        take(place->first, as_batch(state.data(), 1).part(lane, 1));
      }
    }
  }
}

const Pack *PnpmScheme::values_to_show(const CellBatch &batch, CellKernel &kernel) const
{
  // Beside a jump on a face, a reconstruction would show a slope that the initial state lacks.
  if (!starts_constant_.empty())
    kernel.drop_reconstruction(starts_constant_[number(batch)]);
  return kernel.values(batch);
}

std::optional<Polynomials::Subcells> PnpmScheme::subcells(const CellIndex cell)
{
  if (const std::optional<ConstBatch> means = limiter_ ? limiter_->means(cell) : std::nullopt)
    return Subcells{limiter_->mesh(grid_[cell].shape()), *means};
  return std::nullopt;
}

// The flux of psi is c_h B.n, so a very short step shows the divergence.
std::vector<double> PnpmScheme::field_divergence(const double time)
{
  const double dt = 1e-9 * ladder_.stable_step();
  problem_.equations->set_cleaning_speed(cleaning_speed());
  find_inflows(time, dt, [](const auto &.../*unused*/) {});

  std::vector<double> divergence(grid_.n_owned());
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    for (unsigned f = 0; f < grid_[c].n_faces(); ++f)
      divergence[c] -=
          faces_.total_inflow(c, f, psi_.value_or(0)) / (dt * cleaning_speed() * grid_.volume(c));
  return divergence;
}
} // namespace wavefan::pnpm
