#include <wavefan/scheme/troubled_cells.h>

namespace wavefan
{
TroubledCells::TroubledCells(const std::size_t n_cells, const std::size_t zones_per_cell,
                             Exchange halo, const bool may_fall_back)
    : may_fall_back(may_fall_back), zones_per_cell_(zones_per_cell), halo_(std::move(halo)),
      fallbacks_(n_cells * zones_per_cell)
{}

Mask<Pack> TroubledCells::lanes_from(const Fallback least, const LaneIndices &cells) const
{
  if (!any_fell_)
    return Mask<Pack>(false);
  return lanes_where(cells, [&](const ZoneIndex cell) { return fallbacks_[cell] >= least; });
}

void TroubledCells::reset()
{
  failures.clear();
  if (std::exchange(any_fell_, false))
    std::ranges::fill(fallbacks_, Fallback::none);
}

void TroubledCells::reset(const Choice &is_chosen)
{
  failures.clear();
  for (std::size_t first = 0; any_fell_ && first < fallbacks_.size(); first += zones_per_cell_)
    if ((zones_per_cell_ > 1 || fallbacks_[first] > Fallback::none) &&
        is_chosen(first / zones_per_cell_))
      std::fill_n(&fallbacks_[first], zones_per_cell_, Fallback::none);
}

void TroubledCells::flatten(const ZoneIndex zone)
{
  any_fell_ = true;
  fallbacks_[zone] = max(fallbacks_[zone], Fallback::flat);
}

void TroubledCells::fall_back(const Fallback at_least)
{
  any_fell_ = true;
  for (const Failure &failure : failures)
    fallbacks_[failure.zone] = max(failure.next, at_least);
  halo_.update(fallbacks_.data(), zones_per_cell_);
}

void TroubledCells::count(const std::size_t n_cells, const Choice &is_chosen,
                          Statistics &statistics) const
{
  for (std::size_t cell = 0; any_fell_ && cell < n_cells; ++cell)
    if ((zones_per_cell_ > 1 || fallbacks_[cell] > Fallback::none) && is_chosen(cell))
      for (const Fallback fallback : of_cell(cell)) {
        statistics.limited_cells += fallback > Fallback::none ? 1 : 0;
        statistics.first_order_cells += fallback > Fallback::subcells ? 1 : 0;
        statistics.repaired_cells += fallback == Fallback::repair ? 1 : 0;
      }
}
} // namespace wavefan
