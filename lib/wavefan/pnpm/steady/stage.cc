#include <wavefan/pnpm/steady/stage.h>

namespace wavefan::pnpm
{
Projection::Projection(const Discretisation &from, const Discretisation &to)
    : from_(from), is_alike_(from.options.degrees.N == to.options.degrees.N &&
                             from.options.degrees.M == to.options.degrees.M),
      given_(from), values_(to.variables)
{
  for (const auto &[shape, space] : from.spaces)
    interpolations_[shape] =
        space.element().interpolation(to.spaces.at(shape).element().rule.points);
}

void Projection::operator()(const CellTable &coefficients, BatchState &result)
{
  const CellBatch &batch = *result.batch;
  given_.load(from_.batches[batch.number], coefficients);
  given_.update_mean();
  if (is_alike_)
    std::ranges::copy(given_.coefficients, result.coefficients.begin());
  else if (given_.coefficients.size() == from_.variables.n ||
           result.coefficients.size() == from_.variables.n)
    batch.space->set_constant(Mask<Pack>(true), given_.mean, result.coefficients);
  else {
    values_.resize(batch.element->rule.size());
    multiply(interpolations_.at(batch.element->shape).view(), given_.values(), values_);
    batch.space->project(batch, values_, result.coefficients);
    result.update_mean(); // in a curved cell the two rules differ on it
    for (std::size_t v = 0; v < from_.variables.n; ++v)
      batch.space->shift(v, given_.mean(v, 0) - result.mean(v, 0), result.coefficients);
  }
  result.update_mean();
}

Stage::Stage(const Grid &grid, Terms &terms, const Options options, const FitTable &fits)
    : cells(grid, options, terms.equations.conserved()), u(cells), spatial(cells, terms, fits),
      rates(grid.n_owned(), cells.n_coefficients), steps(grid.n_owned()), terms_(terms),
      limits_(cells, terms), batch_(cells)
{}

void Stage::start_from(const Discretisation &other, const CellTable &coefficients)
{
  Projection project(other, cells);
  for (const CellBatch &batch : cells.batches) {
    batch_.move_to(batch);
    project(coefficients, batch_);
    u.coefficients.scatter(batch.cells, batch_.coefficients);
  }
  update_means();
}

Buffer Stage::means() const
{
  Buffer all(cells.variables, cells.grid.n_owned());
  for (CellIndex c = 0; c < all.size; ++c)
    for (std::size_t v = 0; v < cells.variables.n; ++v)
      all(v, c) = u.means[c][v];
  return all;
}

void Stage::update_means()
{
  if (cells.options.degrees.N == 0) {
    std::copy_n(u.coefficients.data(), cells.grid.n_owned() * cells.n_coefficients, u.means.data());
    return;
  }
  for (const CellBatch &batch : cells.batches) {
    batch_.load(batch, u.coefficients);
    batch_.update_mean();
    u.means.scatter(batch.cells, batch_.mean.all());
  }
}

void Stage::assess(const double time)
{
  for (const CellBatch &batch : cells.batches) {
    u.means.gather(batch.cells, batch_.mean.all());
    limits_.assess(batch, batch_.mean, time, no_limit);
  }
  Assessment all = limits_.assessment();
  cells.grid.ranks().together([&] { spatial.faces().assess_boundaries({time}); });
  all.steps.boundaries = spatial.faces().boundary_step();
  all.join(cells.grid.ranks());

  // Where a scalar's waves stand still, its own step has no end.
  const Packs ratios = limits_.local_ratios(all);
  const bool has_sound = !terms_.equations.variables().positive.empty();
  for (const CellBatch &batch : cells.batches) {
    const Pack step =
        has_sound ? limits_.stable_step(batch) : ratios[batch.number] * all.stable_step();
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
      steps[batch.cells[lane]] = step[lane];
  }

  cleaning_speed = limits_.cleaning_speed(all);
  if (SmoothLimiter *limiter = spatial.smooth_limiter())
    limiter->calibrate(u.means);
}

void Stage::find_rates(const double time)
{
  terms_.set_cleaning_speed(cleaning_speed);
  spatial.residual(u, time, rates);
  const double psi_decay_rate = limits_.psi_decay_rate(cleaning_speed);
  const Variables &variables = terms_.equations.variables();
  for (CellIndex c = 0; variables.magnetic_field && c < cells.grid.n_owned(); ++c) {
    const Space &space = cells.spaces.at(cells.grid[c].shape());
    for (std::size_t k = 0; k < space.size() / cells.variables.n; ++k) {
      const std::size_t i = space.index(k, variables.psi());
      rates[c][i] -= psi_decay_rate * u.coefficients[c][i];
    }
  }
}
} // namespace wavefan::pnpm
