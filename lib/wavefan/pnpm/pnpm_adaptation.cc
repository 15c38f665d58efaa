#include <wavefan/pnpm/pnpm_scheme.h>

#include <wavefan/pnpm/roughness.h>

namespace wavefan::pnpm
{
std::vector<Feature> PnpmScheme::features(Gauge &gauge, double /*threshold*/)
{
  std::vector<Feature> found = find_features(grid_, ladder_.halo(), means_, gauge);
  // A polynomial resolves more than the means show.
  for (Feature &feature : found)
    feature.roughness /= options_.degrees.N + 1;
  return found;
}

unsigned PnpmScheme::cost(const CellIndex cell) const
{
  return limiter_ && limiter_->means(cell) ? 40 : 10;
}

const Refinement &PnpmScheme::refinement(const Shape shape)
{
  const Element &element = **std::ranges::find(elements_, shape, &Element::shape);
  return refinements_.try_emplace(shape, element, *problem_.equations, options_.degrees)
      .first->second;
}

std::optional<Record> PnpmScheme::merge(const CellIndex first)
{
  std::vector<const double *> solutions;
  for (CellIndex c = first; c < first + (1U << grid_.dim()); ++c)
    solutions.push_back(solution_[c]);
  return refinement(grid_[first].shape())
      .merge(grid_.trees().geometry(grid_[first].key.parent()), solutions, means_[first]);
}

std::vector<Record> PnpmScheme::split_subcells(const CellIndex cell, SubcellLimiter &limiter)
{
  std::vector<Record> children;
  for (unsigned child = 0; child < 1U << grid_.dim(); ++child) {
    const auto [mean, rest] = limiter.split(cell, child);
    children.push_back(refinement(grid_[cell].shape()).constant(mean));
    std::ranges::copy(rest, std::back_inserter(children.back()));
  }
  return children;
}

Tally PnpmScheme::split(const std::vector<Change> &changes, const TakeChildren &take)
{
  itinerary_.stencil_halo.update(solution_[0], solution_.length());
  const auto is_chosen = [&](const CellIndex cell) { return changes[cell] == splits; };
  std::vector<double> own_values;
  for (const CellBatch &batch : batches_) {
    if (std::ranges::none_of(batch.cells, is_chosen))
      continue;
    const Pack *values = reconstruct(number(batch), Purpose::output).values(batch);
    own_values.resize(n_variables_ * batch.element->rule.size());
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
      if (const CellIndex c = batch.cells[lane]; is_chosen(c) && limiter_ && limiter_->means(c))
        take(c, split_subcells(c, *limiter_));
      else if (is_chosen(c)) {
        copy_lane(values, lane, own_values);
        take(c, refinement(batch.element->shape).split(grid_[c].geometry, means_[c], own_values));
      }
  }
  return Tally();
}

std::unique_ptr<Operators> PnpmScheme::hand_on(const std::vector<Change> &changes)
{
  return reconstruction_ ? reconstruction_->hand_on(grid_, batches_, changes) : nullptr;
}
} // namespace wavefan::pnpm
