#include <wavefan/mesh/geometry/family.h>

#include <wavefan/mesh/geometry/sub_mesh.h>

#include <optional>

namespace wavefan
{
namespace
{
Geometry face_of(const Geometry &cell, const unsigned f)
{
  Geometry face{cell.reference().face_shape, {}};
  for (unsigned v = 0; v < face.reference().n_vertices(); ++v)
    face.vertices[v] = cell.face_vertex(f, v);
  return face;
}

/// None if they are not the same face. Halves are exact in binary.
std::optional<std::uint8_t> orientation(const Geometry &from, const Geometry &to)
{
  const auto &symmetries = from.reference().symmetries;
  for (std::size_t s = 0; s < symmetries.size(); ++s) {
    unsigned v = 0;
    if (std::ranges::all_of(symmetries[s], [&](const unsigned image) {
          return from.vertices[v++].entries == to.vertices[image].entries;
        }))
      return s;
  }
  return std::nullopt;
}
} // namespace

const Family &Family::of(const Shape shape)
{
  static const std::array families{Family(Shape::line), Family(Shape::triangle),
                                   Family(Shape::quad), Family(Shape::tetrahedron),
                                   Family(Shape::hexahedron)};
  return families[static_cast<std::size_t>(shape) - 1];
}

Family::Family(const Shape shape)
    : children(SubMesh(shape, 2).cells), parts(SubMesh(reference_cell(shape).face_shape, 2).cells),
      shape_(shape)
{
  const ReferenceCell &reference = reference_cell(shape);
  for (const Geometry &child : children) {
    auto &ends = ends_.emplace_back(reference.n_vertices());
    for (unsigned v = 0; v < ends.size(); ++v)
      for (unsigned end = 0; end < ends.size(); ++end)
        if (reference.vertex_function(end, child.vertices[v]) > 0)
          ends[v].push_back(end);
  }
  match_faces();
  turn_parts();
}

void Family::match_faces()
{
  const unsigned n_faces = reference_cell(shape_).n_faces();
  std::vector<std::pair<Place, Geometry>> places;
  for (std::uint8_t f = 0; f < n_faces; ++f) {
    for (std::uint8_t c = 0, n = n_children(); c < n; ++c)
      places.emplace_back(Place{f, c, 0, true}, face_of(children[c], f));
    for (std::uint8_t k = 0, n = n_parts(); k < n; ++k)
      places.emplace_back(Place{f, k, 0, false},
                          part_of(face_of(reference_geometry(shape_), f), parts[k]));
  }

  beyond.assign(n_children(), std::vector<Place>(n_faces));
  on_face.assign(n_faces, std::vector<Place>(n_parts()));
  for (const auto &[here, face] : places)
    for (const auto &[there, other] : places)
      if (const std::optional<std::uint8_t> P = orientation(face, other); P && &here != &there)
        (here.is_of_child ? beyond[here.number][here.face] : on_face[here.face][here.number]) =
            Place{there.face, there.number, P.value(), there.is_of_child};
}

void Family::turn_parts()
{
  const ReferenceCell &face = parts.front().reference();
  const auto image_under = [&](const std::vector<unsigned> &P, const Geometry &corners) {
    Geometry image = corners;
    for (unsigned v = 0; v < P.size(); ++v)
      image.vertices[v] = corners.vertices[P[v]];
    return image;
  };
  const Geometry whole = reference_geometry(parts.front().shape);
  for (const std::vector<unsigned> &P : face.symmetries) {
    turned.emplace_back();
    for (const Geometry &part : parts)
      for (std::uint8_t k = 0, n = n_parts(); k < n; ++k)
        if (const auto R = orientation(part_of(image_under(P, whole), part), parts[k]))
          turned.back().push_back({0, k, *R, false});

    product.emplace_back();
    for (const std::vector<unsigned> &Q : face.symmetries)
      product.back().push_back(orientation(image_under(P, image_under(Q, whole)), whole).value());
  }
}

Geometry Family::child_of(const Geometry &parent, const unsigned child) const
{
  Geometry result{
      shape_, {}, parent.displacement.on_part(children[child].vertices), parent.is_revolved};
  for (std::size_t v = 0; v < ends_[child].size(); ++v) {
    // Along the diagonals, which all symmetries of a face keep.
    const std::vector<unsigned> &ends = ends_[child][v];
    const std::size_t n = (ends.size() + 1) / 2;
    for (std::size_t i = 0; i < n; ++i)
      result.vertices[v] += parent.vertices[ends[i]] + parent.vertices[ends[ends.size() - 1 - i]];
    result.vertices[v] = 0.5 / double(n) * result.vertices[v];
  }
  return result;
}

Point Family::on_part(const unsigned f, const unsigned part, const Point &s) const
{
  return reference_cell(shape_).on_face(f, parts[part].position(s));
}
} // namespace wavefan
