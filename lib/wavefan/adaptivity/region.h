#pragma once

#include <wavefan/adaptivity/expression_range.h>
#include <wavefan/mesh/grid.h>

namespace wavefan::adaptivity
{
/// Where an expression in x, y, z and t is above 0.
///
/// A cell is searched by bisection in space and time. Bounds on the expression rule out most parts
/// whole, so the work to find a small region grows with the levels, and not with the finest cells.
class Region
{
public:
  /// The first of the expressions counts.
  explicit Region(Expressions expressions);

  bool moves() const { return expressions_.depend_on_time(); }

  /// The finest mesh, to a quarter of whose zones the search goes.
  struct Resolution
  {
    unsigned levels;
    unsigned zones_per_edge;
  };

  struct Cover
  {
    std::vector<bool> is_met; ///< for each owned cell
    bool is_sure;             ///< whether no search on any rank was given up
  };

  /// Collective. The cells that it meets at any of these times, the same on any number of ranks.
  Cover cover(const Grid &grid, const Resolution &finest, const Interval &times) const;

  /// Whether a short search finds it in a cell of some level.
  bool is_found_in(const Geometry &cell, unsigned level, const Resolution &finest,
                   double time) const;

private:
  class Search;

  Expressions expressions_;
  ExpressionRange range_;
};
} // namespace wavefan::adaptivity
