#pragma once

#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// The solution at some points, until the mesh changes. Of the cells that hold a point, the same
/// one gives its value on any number of ranks.
class PointSampler
{
public:
  /// The grid must outlive it.
  PointSampler(const Grid &grid, const std::vector<Point> &points);

  /// Of points whose owned cells are known.
  struct Place
  {
    CellIndex cell = no_cell;
    Point xi{};
  };
  PointSampler(const Grid &grid, std::vector<Place> places);

  /// Collective. The conserved states at the points that lie in this rank's cells.
  std::vector<std::vector<double>> own_states(Scheme &scheme) const;

  /// The conserved mean of the zone or the sub-cell at a place; none if a polynomial is there.
  static std::vector<double> mean_at(const Grid &grid, Scheme &scheme, const Scheme::Means &means,
                                     const Place &place);

  /// Collective. The number of the first point that lies in no cell.
  std::optional<std::size_t> first_outside() const;

  /// Collective. On the root, the primitive variables at each point that lies in the mesh: those of
  /// the polynomial, or of the mean in a zone or a sub-cell.
  std::map<std::size_t, std::vector<double>> sample(const Equations &equations,
                                                    Scheme &scheme) const;

private:
  const Grid &grid_;

  std::vector<Place> places_;
};
} // namespace wavefan
