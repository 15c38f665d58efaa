#pragma once

#include <wavefan/pnpm/discretisation.h>
#include <wavefan/pnpm/subcells/states.h>

namespace wavefan::pnpm
{
/// The conserved u_h, and all else that passes from one step to the next. Tables have a row for
/// each known cell; those of the halo are filled by whoever needs them.
struct State
{
  explicit State(const Discretisation &cells)
      : coefficients(cells.grid.n_known(), cells.n_coefficients),
        means(cells.grid.n_known(), cells.variables.n),
        extremes(cells.grid.n_known(), cells.options.has_subcells() ? 2 * cells.variables.n : 0)
  {}

  bool expects_subcells() const
  {
    return std::ranges::any_of(subcells, [](const auto &entry) { return entry.second.stay; });
  }

  CellTable coefficients; ///< see Space
  CellTable means;

  // With the sub-cell limiter. The extremes are over the sub-cells of a cell that is on them, over
  // sub-cells and vertices of one that is rough, and else over the element's points.
  CellTable extremes; ///< the largest of each variable, then those of its negative

  std::unordered_map<CellIndex, SubcellStates> subcells; ///< of the cells that are on them

  /// For each batch of the initial state, the cells in which that is constant. Beside a jump on a
  /// face, a reconstruction would show a slope there.
  std::vector<Mask<Pack>> is_constant;
};

/// u_h in one batch of cells after the other, one cell in each lane.
class BatchState
{
public:
  explicit BatchState(const Discretisation &cells)
      : mean(cells.variables), storage_(cells.n_coefficients), values_(cells.variables)
  {}

  /// The coefficients are then unset.
  void move_to(const CellBatch &next)
  {
    batch = &next;
    coefficients = std::span(storage_).first(next.space->size());
  }

  void load(const CellBatch &next, const CellTable &table)
  {
    move_to(next);
    table.gather(next.cells, coefficients);
  }

  void update_mean() { batch->space->mean(*batch, coefficients, mean); }

  /// At the element's points. They hold until the next call.
  ConstPackBatch values()
  {
    values_.resize(batch->element->rule.size());
    return batch->space->values(*batch, coefficients, values_);
  }

  const CellBatch *batch = nullptr;
  std::span<Pack> coefficients;
  PackBuffer mean;

private:
  Packs storage_;
  PackBuffer values_;
};
} // namespace wavefan::pnpm
