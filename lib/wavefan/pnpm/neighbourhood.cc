#include <wavefan/pnpm/neighbourhood.h>

#include <set>
#include <utility>

namespace wavefan::pnpm
{
std::optional<Neighbour> Neighbourhood::across(const Neighbour &from, const unsigned face)
{
  const Link &link = grid_[from.cell].links[face];
  if (link.at_boundary())
    return std::nullopt;
  Neighbour next{grid_.neighbour(from.cell, face)};
  if (next.cell == no_cell) {
    needs_deeper_halo_ = true;
    return std::nullopt;
  }
  for (unsigned d = 0; d < 3; ++d)
    next.wrap[d] = static_cast<std::int8_t>(from.wrap[d] + link.wrap[d]);
  return next;
}

Point Neighbourhood::offset(const Neighbour &neighbour) const
{
  return grid_.centroid(neighbour.cell) + grid_.shift(neighbour.wrap) - grid_.centroid(self_.cell);
}

/// Measured in the metric in which the cells form a round cloud, so that a stretched mesh gets
/// the stencils of an even one.
std::vector<double> Neighbourhood::distances(const Stencil &cells) const
{
  std::array<Point, 3> moments{};
  for (const Neighbour &neighbour : cells)
    for (unsigned d = 0; d < 3; ++d)
      moments[d] += offset(neighbour)[d] * offset(neighbour);
  // A flat cloud, as in 2D, would have no inverse.
  const double trace = moments[0][0] + moments[1][1] + moments[2][2];
  for (unsigned d = 0; d < 3; ++d)
    moments[d][d] += (d < grid_.dim() ? 1e-10 : 1.) * trace;

  const auto &[a, b, c] = moments;
  const std::array adjugate{cross(b, c), cross(c, a), cross(a, b)};
  std::vector<double> result;
  for (const Neighbour &neighbour : cells) {
    const Point x = offset(neighbour);
    result.push_back(sqrt(dot(x, x[0] * adjugate[0] + x[1] * adjugate[1] + x[2] * adjugate[2])));
  }
  return result;
}

Stencil Neighbourhood::central(const std::size_t n, const unsigned max_layers)
{
  const bool whole_layers = grid_.dim() == 1;
  Stencil found;
  std::set<std::pair<CellIndex, Wrap>> seen{{self_.cell, self_.wrap}};
  Stencil layer{self_};
  std::size_t n_face_neighbours = 0;
  for (unsigned depth = 0; depth < max_layers && found.size() < (whole_layers ? n : 3 * n / 2);
       ++depth) {
    for (const Neighbour &from : std::exchange(layer, {}))
      for (unsigned f = 0; f < grid_[from.cell].n_faces(); ++f)
        if (const auto next = across(from, f); next && seen.emplace(next->cell, next->wrap).second)
          layer.push_back(*next);
    found.insert(found.end(), layer.begin(), layer.end());
    if (depth == 0)
      n_face_neighbours = found.size();
  }
  if (found.empty())
    return found;

  const std::vector<double> distance = distances(found);
  std::vector<double> sorted = distance;
  std::ranges::sort(sorted);
  const double reach = sorted[whole_layers ? found.size() - 1 : min(n, found.size()) - 1];

  Stencil stencil;
  for (std::size_t i = 0; i < found.size(); ++i)
    if (i < n_face_neighbours || distance[i] <= (1 + 1e-6) * reach) {
      stencil.push_back(found[i]);
      // A steeper decay is more accurate, but lets noise grow on regular triangles.
      if (i >= n_face_neighbours)
        stencil.back().weight = min(1., sorted[n_face_neighbours - 1] / distance[i]);
    }
  return stencil;
}

Stencil Neighbourhood::with_neighbours(const Neighbour &first)
{
  Stencil stencil{first};
  for (unsigned f = 0; f < grid_[first.cell].n_faces(); ++f)
    if (const auto next = across(first, f); next && *next != self_)
      stencil.push_back(*next);
  return stencil;
}

std::vector<Stencil> Neighbourhood::sectors()
{
  const ReferenceCell &reference = grid_[self_.cell].geometry.reference();
  std::vector<Stencil> sectors;
  for (unsigned v = 0; v < reference.n_vertices(); ++v) {
    Stencil &sector = sectors.emplace_back();
    if (!reference.is_simplex) {
      for (unsigned d = 0; d < reference.dim; ++d)
        if (const auto neighbour = across(self_, 2 * d + (v >> d & 1U)))
          sector.push_back(*neighbour);
    } else if (const auto neighbour = across(self_, v))
      sector = with_neighbours(*neighbour);
  }
  return sectors;
}

std::vector<Stencil> Neighbourhood::inland_sectors()
{
  const Cell &cell = grid_[self_.cell];
  Stencil neighbours;
  for (unsigned f = 0; f < cell.n_faces(); ++f)
    if (const auto neighbour = across(self_, f))
      neighbours.push_back(*neighbour);

  std::vector<Stencil> sectors;
  for (unsigned f = 0; f < cell.n_faces() && !neighbours.empty(); ++f)
    if (cell.links[f].at_boundary()) {
      const Point outward = cell.geometry.area_normal(f, Point::zero());
      sectors.push_back(with_neighbours(std::ranges::min(
          neighbours, {}, [&](const Neighbour &other) { return dot(offset(other), outward); })));
    }
  return sectors;
}
} // namespace wavefan::pnpm
