#include <wavefan/mesh/connectivity.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/mesh/face_key.h>

#include <map>
#include <numeric>
#include <span>

namespace wavefan
{
namespace
{
/// Whether two cells lie on the same side of their face, and so overlap.
bool are_folded(const Geometry &first, const unsigned f, const Geometry &second, const unsigned g)
{
  const Point middle = reference_cell(first.reference().face_shape).centre();
  return dot(first.area_normal(f, middle), second.area_normal(g, middle)) > 0;
}

/// All faces of all cells, so that those with the same vertices follow one another. They are sorted
/// by their lowest vertex first, by counting, and few have the same.
std::vector<std::pair<FaceKey, CellFace>> sorted_faces(const StartingMesh &mesh)
{
  const auto for_each_face = [&](const auto &visit) {
    for (CellIndex c = 0; c < mesh.cells.size(); ++c)
      for (std::uint8_t f = 0;
           const std::vector<unsigned> &corners : reference_cell(mesh.cells[c].shape).faces)
        visit(key_of(mesh.cells[c], corners), CellFace{c, f++});
  };

  std::vector<std::size_t> next(mesh.vertices.size() + 1);
  for_each_face([&](const FaceKey &key, CellFace /*face*/) { ++next[key.front() + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());

  using Entry = std::pair<FaceKey, CellFace>;
  std::vector<Entry> entries(next.back());
  for_each_face([&](const FaceKey &key, const CellFace face) {
    entries[next[key.front()]++] = {key, face};
  });
  for (std::size_t first = 0; const std::size_t end : next) {
    std::ranges::sort(std::span(entries).subspan(first, end - first), {}, &Entry::first);
    first = end;
  }
  return entries;
}

/// The same as link_between(), for cells that share the vertices of the face.
Link link_by_vertices(const StartingMesh &mesh, const CellFace &from, const CellFace &to)
{
  const StartingMesh::Cell &own = mesh.cells[from.cell], &other = mesh.cells[to.cell];
  const std::vector<unsigned> &here = reference_cell(own.shape).faces[from.face],
                              &there = reference_cell(other.shape).faces[to.face];
  const auto &symmetries = reference_cell(reference_cell(own.shape).face_shape).symmetries;
  const auto found = std::ranges::find_if(symmetries, [&](const std::vector<unsigned> &P) {
    return std::ranges::equal(here, P, [&](const unsigned corner, const unsigned image) {
      return own.vertices[corner] == other.vertices[there[image]];
    });
  });
  if (found == symmetries.end())
    return link_between(mesh, from, to);
  return {
      .cell = to.cell, .face = to.face, .orientation = std::uint8_t(found - symmetries.begin())};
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

  const auto entries = sorted_faces(mesh);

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
    if (are_folded(mesh.geometry(a.cell), a.face, mesh.geometry(b.cell), b.face))
      throw InputError(
          place, fmt::format("two cells overlap at the face at {}: one is turned inside out, or "
                             "given twice. Mend or remesh it.",
                             describe(mesh.geometry(a.cell).face_centre(a.face), mesh.dim())));
    links[a.cell][a.face] = link_by_vertices(mesh, a, b);
    links[b.cell][b.face] = link_by_vertices(mesh, b, a);
  }
  return links;
}
} // namespace wavefan
