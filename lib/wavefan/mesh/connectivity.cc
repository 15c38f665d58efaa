#include <wavefan/mesh/connectivity.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/mesh/face_key.h>

#include <map>

namespace wavefan
{
namespace
{
/// Whether two cells lie on the same side of their face, and so overlap.
bool are_folded(const StartingMesh &mesh, const CellFace &a, const CellFace &b)
{
  const Geometry first = mesh.geometry(a.cell);
  const Point middle = reference_cell(first.reference().face_shape).centre();
  return dot(first.area_normal(a.face, middle), mesh.geometry(b.cell).area_normal(b.face, middle)) >
         0;
}
} // namespace

Link link_between(const StartingMesh &mesh, const CellFace &from, const CellFace &to,
                  const Point &shift)
{
  return {.cell = to.cell,
          .face = to.face,
          .orientation = std::uint8_t(face_orientation(mesh.geometry(from.cell), from.face,
                                                       mesh.geometry(to.cell), to.face, shift))};
}

Connectivity connect_faces(const StartingMesh &mesh, const std::string &place)
{
  std::map<FaceKey, std::uint32_t> boundary_of;
  for (const auto &[face, boundary] : mesh.boundary_faces)
    boundary_of[key_of(face)] = boundary;

  using Entry = std::pair<FaceKey, CellFace>;
  std::vector<Entry> entries;
  for (CellIndex c = 0; c < mesh.cells.size(); ++c) {
    std::uint8_t f = 0;
    for (const std::vector<unsigned> &corners : reference_cell(mesh.cells[c].shape).faces)
      entries.emplace_back(key_of(mesh.cells[c], corners), CellFace{c, f++});
  }
  std::ranges::sort(entries, {}, &Entry::first);

  Connectivity links(mesh.cells.size());
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const auto &[key, a] = entries[i];
    if (i + 1 == entries.size() || entries[i + 1].first != key) {
      links[a.cell][a.face].boundary = boundary_of.contains(key) ? boundary_of.at(key) : 0;
      continue;
    }
    const CellFace &b = entries[++i].second;
    if (i + 1 < entries.size() && entries[i + 1].first == key)
      throw InputError(
          place, fmt::format("more than two cells share the face at {}. Remove the cells that "
                             "overlap or are given twice.",
                             describe(mesh.geometry(a.cell).face_centre(a.face), mesh.dim())));
    if (are_folded(mesh, a, b))
      throw InputError(
          place, fmt::format("two cells overlap at the face at {}: one is turned inside out, or "
                             "given twice. Mend or remesh it.",
                             describe(mesh.geometry(a.cell).face_centre(a.face), mesh.dim())));
    links[a.cell][a.face] = link_between(mesh, a, b);
    links[b.cell][b.face] = link_between(mesh, b, a);
  }
  return links;
}
} // namespace wavefan
