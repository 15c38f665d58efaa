#pragma once

#include <wavefan/pnpm/cell_batch.h>
#include <wavefan/pnpm/faces.h>

namespace wavefan::pnpm
{
/// The relaxed maximum principle of Dumbser, Zanotti, Loubere & Diot (2014): the sub-cell means of
/// a cell's conserved variables must stay near the range that there was round it before the step.
///
/// A smooth crest may grow, or pass through. So the principle holds only for a variable that jumps
/// at the cell's faces by a fair share of that range.
class Detector
{
public:
  /// Collective. Deepens the grid's halo. The grid and the equations must outlive it.
  Detector(Grid &grid, const Equations &equations, Degrees degrees);

  /// The largest of each variable, and then those of its negative.
  Packs extremes;

  /// Widens them in some lanes, by n values of each variable.
  void include(const Mask<Pack> &lanes, const Pack *values, std::size_t n);

  /// Finds the changes that are too small to matter beside a mean state, for all below.
  const Packs &find_negligible(const Pack *mean);

  /// Where a jump at the faces is not negligible. Other cells need no closer look.
  Mask<Pack> is_rough(const CellBatch &batch, const Faces &faces);

  /// Which of these rough cells oscillate, by their `extremes`.
  Mask<Pack> oscillates(const CellBatch &batch, const Mask<Pack> &lanes);

  /// Where the `extremes` are far outside the range, and outside these others.
  Mask<Pack> strays(const CellBatch &batch, const Pack *others);

  /// Keeps `extremes` for the next step.
  void record(const CellBatch &batch)
  {
    next_.scatter(batch.cells, extremes.size(), extremes.data());
  }

  /// Collective. The recorded extremes become the old ones.
  void accept();
  const double *old_extremes(const CellIndex cell) const { return old_[cell]; }

  /// A scalar passes through zero, so it is measured against its largest initial value.
  std::optional<double> size_of_scalar;

private:
  void gather_range(const CellBatch &batch);
  void widen_range(CellIndex cell, unsigned depth, std::size_t lane);
  Mask<Pack> leaves_range() const;
  Pack excess(std::size_t v) const;
  Pack width(const std::size_t v) const { return range_[v] + range_[n_variables_ + v]; }

  const Grid &grid_;
  const Equations &equations_;
  std::size_t n_variables_;

  /// The jumps of smooth data are larger at low degrees and in 3D. These are their limits, as a
  /// share of the range and as a multiple of what is negligible.
  double smooth_jump_, least_jump_;

  Exchange halo_;
  Records old_, next_;
  Packs range_, jumps_, negligible_, primitive_;
};
} // namespace wavefan::pnpm
