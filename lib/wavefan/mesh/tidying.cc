#include <wavefan/mesh/tidying.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>

#include <utility>

namespace wavefan
{
namespace
{
/// The lowest 21 bits of a number, for Morton's curve.
std::uint64_t in_every_third_bit(std::uint64_t bits)
{
  bits &= 0x1fffffU;
  bits = (bits | bits << 32U) & 0x1f00000000ffffU;
  bits = (bits | bits << 16U) & 0x1f0000ff0000ffU;
  bits = (bits | bits << 8U) & 0x100f00f00f00f00fU;
  bits = (bits | bits << 4U) & 0x10c30c30c30c30c3U;
  return (bits | bits << 2U) & 0x1249249249249249U;
}

/// Turns the first reference axis of a hypercube round.
void mirror(StartingMesh::Cell &cell, std::vector<Point> &displacements)
{
  for (unsigned v = 0; v < reference_cell(cell.shape).n_vertices(); v += 2)
    std::swap(cell.vertices[v], cell.vertices[v + 1]);
  if (cell.bend_space.order == 1)
    return;
  Point *coefficient = &displacements[cell.first_bend];
  for (const auto &powers : cell.bend_space.powers()) {
    *coefficient = (powers[0] % 2 == 0 ? 1. : -1.) * *coefficient;
    ++coefficient;
  }
}
} // namespace

void drop_unused_coordinates(StartingMesh &mesh, const std::string &place)
{
  const auto [low, high] = mesh.bounds();
  for (unsigned d = mesh.dim(); d < 3; ++d) {
    if (high[d] - low[d] > 1e-10 * norm(high - low))
      throw InputError(place, fmt::format("a mesh of {} must have one value of {}, but it runs "
                                          "from {} to {}. Rotate it, or mesh its inside too.",
                                          reference_cell(mesh.cells[0].shape).plural, axis_names[d],
                                          low[d], high[d]));
    for (Point &x : mesh.vertices)
      x[d] = 0;
    for (Point &coefficient : mesh.displacements)
      if (abs(std::exchange(coefficient[d], 0.)) > 1e-6 * norm(high - low))
        throw InputError(place, "a curved cell leaves the plane of the mesh. Mend or remesh it.");
  }
}

void orient_cells(StartingMesh &mesh, const std::string &place)
{
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    const Geometry cell = mesh.geometry(c);
    const ReferenceCell &reference = cell.reference();
    const double sign = cell.metric(reference.centre()).determinant < 0 ? -1 : 1;
    const double least = 1e-14 * std::pow(cell.diameter(), reference.dim);

    for (const Point &corner : reference.vertices)
      if (!(sign * cell.jacobian(corner) > least))
        throw InputError(place, fmt::format("the cell at {} is flat or tangled at its corner {}. "
                                            "Mend or remesh it.",
                                            describe(cell.position(reference.centre()), mesh.dim()),
                                            describe(cell.position(corner), mesh.dim())));

    if (cell.is_curved())
      for (const Point &xi : quadrature(cell.shape, 2 * cell.order() + 4).points)
        if (!(sign * cell.jacobian(xi) > least))
          throw InputError(place, fmt::format("the curved cell at {} is tangled inside. Refine the "
                                              "mesh there, or optimise it for high order.",
                                              describe(cell.position(xi), mesh.dim())));

    if (sign < 0 && !reference.is_simplex)
      mirror(mesh.cells[c], mesh.displacements);
  }
}

void sort_cells(StartingMesh &mesh)
{
  constexpr unsigned n_bits = 21;
  const auto [low, high] = mesh.bounds();
  const double scale = ((1U << n_bits) - 1) / norm(high - low);

  std::vector<std::pair<std::uint64_t, std::uint32_t>> entries(mesh.cells.size());
  for (std::uint32_t c = 0; c < entries.size(); ++c) {
    const Geometry cell = mesh.geometry(c);
    const Point x = scale * (cell.position(cell.reference().centre()) - low);
    std::uint64_t code = 0;
    for (unsigned d = 0; d < 3; ++d)
      code |= in_every_third_bit(static_cast<std::uint64_t>(max(x[d], 0.))) << d;
    entries[c] = {code, c};
  }
  std::ranges::sort(entries);

  std::vector<StartingMesh::Cell> sorted;
  sorted.reserve(entries.size());
  for (const auto &[code, c] : entries)
    sorted.push_back(mesh.cells[c]);
  mesh.cells = std::move(sorted);
}
} // namespace wavefan
