#include <wavefan/mesh/axis.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>

#include <fmt/format.h>

#include <map>

namespace wavefan
{
namespace
{
constexpr double round_off = 1e-9;

InputError below_axis(const Point &x, const std::string &place)
{
  return InputError(place,
                    fmt::format("the mesh reaches below the axis, to {}. x is the axis and y "
                                "the radius, so mesh only the half with y >= 0.",
                                describe(x, 2)));
}
} // namespace

void snap_to_axis(StartingMesh &mesh, const std::string &place)
{
  if (mesh.dim() != 2)
    throw InputError(place,
                     fmt::format("a body of revolution needs a mesh in x and y, and this one "
                                 "is {}D. Give its cross-section, or use planar.",
                                 mesh.dim()));
  const double tolerance = round_off * abs(mesh.bounds().upper[1]);
  const Point lowest = std::ranges::min(mesh.vertices, {}, [](const Point &x) { return x[1]; });
  if (lowest[1] < -tolerance)
    throw below_axis(lowest, place);
  for (Point &x : mesh.vertices)
    x[1] = x[1] <= tolerance ? 0 : x[1];
}

void split_off_axis(StartingMesh &mesh, Connectivity &links, Domain &domain,
                    const std::string &place)
{
  if (std::ranges::any_of(domain.periods, [](const Point &period) {
        return abs(period[1]) > round_off * norm(period);
      }))
    throw InputError(place, "a body of revolution can be periodic only along its axis, x. Give the "
                            "other sides a boundary condition.");

  std::map<std::uint32_t, std::uint32_t> axis_part_of;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    const Geometry cell = mesh.geometry(c);
    for (unsigned f = 0; f < cell.reference().n_faces(); ++f) {
      Link &link = links[c][f];
      if (!link.at_boundary() || cell.face_vertex(f, 0)[1] > 0 || cell.face_vertex(f, 1)[1] > 0 ||
          cell.face_centre(f)[1] > round_off * cell.diameter())
        continue;
      const auto [entry, is_new] = axis_part_of.emplace(link.boundary, mesh.boundaries.size());
      if (is_new)
        mesh.boundaries.push_back(BoundaryNames(mesh.boundaries[link.boundary]));
      link.boundary = entry->second;
    }
  }
  domain.boundaries = mesh.boundaries;
  domain.is_revolved = true;
  domain.n_axis_parts = axis_part_of.size();
}

void check_curved_cells(const Grid &grid, const std::string &place)
{
  grid.ranks().together([&] {
    for (CellIndex c = 0; c < grid.n_owned(); ++c) {
      const Geometry &cell = grid[c].geometry;
      for (unsigned f = 0; f < grid[c].n_faces() && cell.is_curved(); ++f)
        for (const Point &s : quadrature(Shape::line, max_quadrature_degree).points)
          if (const Point x = cell.position(cell.reference().on_face(f, s));
              x[1] < -round_off * cell.diameter())
            throw below_axis(x, place);
    }
  });
}
} // namespace wavefan
