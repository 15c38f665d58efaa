#include <wavefan/pnpm/pnpm_scheme.h>

#include <wavefan/physics/extended/scalars.h>
#include <wavefan/pnpm/roughness.h>
#include <wavefan/scheme/shores.h>

namespace wavefan::pnpm
{
std::vector<Feature> PnpmScheme::features(VariableScales &scales, double /*threshold*/)
{
  std::vector<Feature> found = find_features(cells_.grid, state_.means, scales);

  // A polynomial resolves more than the means show.
  for (Feature &feature : found)
    feature.roughness /= cells_.options.degrees.N + 1;
  return found;
}

const Refinement &PnpmScheme::refinement(const CellIndex cell)
{
  const Element &element = cells_.spaces.at(cells_.grid[cell].shape()).element();
  return refinements_.try_emplace(element.shape, element, terms_.equations, cells_.options.degrees)
      .first->second;
}

CellRecord PnpmScheme::record_with(const CellIndex cell, const ConstBatch states)
{
  return refinement(cell).nearest_to(cells_.grid[cell].geometry, states);
}

// The mean of water and dry land would stand above the water.
bool PnpmScheme::has_shore(const CellIndex first, const CellIndex end) const
{
  const Variables &variables = terms_.equations.variables();
  double least = no_limit, most = 0;
  for (CellIndex c = first; c < end && variables.bed; ++c) {
    const auto found = state_.subcells.find(c);
    const ConstBatch U =
        found != state_.subcells.end() ? ConstBatch(found->second.U) : as_batch(state_.means[c]);
    least = min(least, std::ranges::min(U[variables.density]));
    most = max(most, std::ranges::max(U[variables.density]));
  }
  return most > 0 && is_shore(least, most);
}

std::vector<CellRecord> PnpmScheme::split_polynomial(const CellIndex cell, const Batch values)
{
  const auto split = [&] {
    return refinement(cell).split(cells_.grid[cell].geometry, state_.means[cell], values);
  };
  const std::vector<CellRecord> children = split();
  const Buffer means(cells_.variables, children.size());
  for (std::size_t i = 0; i < children.size(); ++i)
    copy(as_batch(children[i]), means.part(i, 1));
  return draw_scalars_into_range(terms_.equations.variables(), state_.means[cell], means, values)
             ? split()
             : children;
}

std::optional<CellRecord> PnpmScheme::merge(const CellIndex first)
{
  const Grid &grid = cells_.grid;
  if (has_shore(first, first + (1U << grid.dim())))
    return std::nullopt;
  std::vector<std::span<const double>> solutions;
  for (CellIndex c = first; c < first + (1U << grid.dim()); ++c)
    solutions.emplace_back(state_.coefficients[c]);
  return refinement(first).merge(grid.trees().geometry(grid[first].key.parent()), solutions,
                                 state_.means[first]);
}

// The records are laid out as save() has them.
std::vector<CellRecord> PnpmScheme::split_subcells(const CellIndex cell)
{
  std::vector<CellRecord> children;
  for (const SubcellStates &states : stepper_.limiter()->split(cell)) {
    CellRecord &record = children.emplace_back(refinement(cell).constant(states.mean));
    std::ranges::copy(states.extremes, std::back_inserter(record));
    record.push_back(1);
    std::ranges::copy(states.U.all(), std::back_inserter(record));
  }
  return children;
}

Statistics PnpmScheme::split(const std::vector<Change> &changes, const TakeChildren &take)
{
  const auto is_chosen = [&](const CellIndex cell) { return changes[cell] == splits; };
  const auto has_chosen = [&](const CellBatch &batch) {
    return std::ranges::any_of(batch.cells, is_chosen);
  };
  show(has_chosen, [&](const CellBatch &batch, const ConstPackBatch values) {
    const Buffer own_values(cells_.variables, values.size);
    for (std::size_t lane = 0; lane < batch.n_cells; ++lane)
      if (const CellIndex c = batch.cells[lane]; is_chosen(c) && state_.subcells.contains(c))
        take(c, split_subcells(c));
      else if (is_chosen(c)) {
        copy_lane(values.all(), lane, own_values.all());
        take(c, split_polynomial(c, own_values));
      }
  });
  return Statistics();
}

std::unique_ptr<ReusableTables> PnpmScheme::hand_on(const std::vector<Change> &changes)
{
  if (cells_.options.degrees.N < cells_.options.degrees.M)
    fits_->hand_on(cells_, changes);
  return std::move(fits_);
}
} // namespace wavefan::pnpm
