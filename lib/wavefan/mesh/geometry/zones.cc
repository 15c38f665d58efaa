#include <wavefan/mesh/geometry/zones.h>

namespace wavefan
{
std::optional<Geometry> along_axes(const Geometry &cell)
{
  const ReferenceCell &reference = cell.reference();
  if (cell.shape != hypercube(reference.dim) || cell.is_curved())
    return std::nullopt;

  const Point centre = cell.position(reference.centre());
  Geometry sorted{cell.shape, {}, {}, cell.is_revolved};
  unsigned taken = 0;
  for (unsigned v = 0; v < reference.n_vertices(); ++v) {
    unsigned place = 0;
    for (unsigned d = 0; d < reference.dim; ++d)
      place |= cell.vertices[v][d] > centre[d] ? 1U << d : 0U;
    sorted.vertices[place] = cell.vertices[v];
    taken |= 1U << place;
  }

  // Gmsh places the nodes of a straight line to about 1e-12 of its length, and files may round.
  const Point &lower = sorted.vertices[0];
  const Point &upper = sorted.vertices[reference.n_vertices() - 1];
  bool fits = taken + 1 == 1U << reference.n_vertices();
  for (unsigned v = 0; v < reference.n_vertices(); ++v)
    for (unsigned d = 0; d < reference.dim; ++d)
      fits = fits && abs(sorted.vertices[v][d] - ((v >> d & 1U) != 0 ? upper[d] : lower[d])) <=
                         1e-7 * (upper[d] - lower[d]);
  return fits ? std::optional(sorted) : std::nullopt;
}

Zones::Zones(const Geometry &cell, const unsigned per_edge)
    : cell_(per_edge == 1 ? cell : along_axes(cell).value()), dim_(cell.reference().dim),
      per_edge_(per_edge)
{
  for (unsigned d = 0; d < dim_; ++d)
    size_ *= per_edge;
}

Index3 Zones::index(const std::size_t zone) const
{
  return {int(zone % per_edge_), int(zone / per_edge_ % per_edge_),
          int(zone / per_edge_ / per_edge_)};
}

// Through all vertices, so that two cells agree on the points of the face between them.
Zones::Row Zones::row_at(const double y, const double z) const
{
  std::array<Point, max_vertices> points = cell_.vertices;
  for (unsigned d = dim_; d-- > 1;)
    for (unsigned v = 0, half = 1U << d; v < half; ++v)
      points[v] = between(points[v], points[v + half], d == 1 ? y : z);
  return {points[0], points[1]};
}

Point Zones::position(const Point &in_zones) const
{
  return position(row_at(in_zones[1], in_zones[2]), in_zones[0]);
}

double Zones::centroid_shift(const int row) const
{
  if (!cell_.is_revolved)
    return 0;
  const double height = (cell_.vertices[3][1] - cell_.vertices[0][1]) / per_edge_;
  return centroid_shift_at(cell_.vertices[0][1] / height + row + 0.5);
}

Point Zones::centroid(const std::size_t zone) const
{
  return per_edge_ == 1 ? cell_.centroid()
                        : position(index(zone), {0.5, 0.5 + centroid_shift(index(zone)[1]), 0.5});
}
} // namespace wavefan
