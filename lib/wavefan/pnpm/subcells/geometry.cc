#include <wavefan/pnpm/subcells/geometry.h>

#include <wavefan/pnpm/elements/cell_basis.h>

#include <numeric>

namespace wavefan::pnpm
{
namespace
{
/// Of a face with these corners, to either side. On a warped quad it is the mean.
template <std::size_t n>
Vector3<Pack> area_normal(const std::array<Vector3<Pack>, n> &x)
{
  if constexpr (n == 1)
    return unit_vector<Pack>(0);
  else if constexpr (n == 2)
    return {x[1][1] - x[0][1], x[0][0] - x[1][0], 0.};
  else if constexpr (n == 3)
    return Pack(0.5) * cross(x[1] - x[0], x[2] - x[0]);
  else
    return Pack(0.5) * cross(x[3] - x[0], x[2] - x[1]);
}

template <std::size_t n>
Vector3<Pack> centre_of(const std::array<Vector3<Pack>, n> &x)
{
  Vector3<Pack> sum = x[0];
  unrolled<n - 1>([&](const std::size_t k) { sum += x[k + 1]; });
  return Pack(1. / n) * sum;
}
} // namespace

SubcellGeometry::SubcellGeometry(const SubcellLayout &layout)
    : normals(layout.sides.size, 3), reach(layout.sides.size + layout.n_outer_sides, 3),
      volumes(layout.cells.size, 1), circumferences(layout.sides.size, 1), over_radius(volumes),
      layout_(layout),
      at_corners_(layout.cells.size, square(std::size_t(layout.reference.n_vertices()))),
      sections_(volumes), heights_(volumes),
      along_outer_reach_(layout.reference.n_vertices(), layout.n_outer_sides)
{
  const ReferenceCell &reference = layout.reference;
  const std::size_t n = reference.n_vertices();
  for (std::size_t v = 0; v < n; ++v) {
    for (std::size_t corner = 0; corner < n; ++corner)
      for (std::size_t i = 0; i < layout.cells.size; ++i)
        at_corners_[corner * n + v][i] = reference.vertex_function(
            v, layout.mesh.cells[min(i, layout.n_cells - 1)].vertices[corner]);

    double *change = &along_outer_reach_(v, 0);
    for (const std::vector<SubMesh::Side> &on_face : layout.mesh.outer_sides)
      for (const auto &[c, f] : on_face) {
        const Geometry &part = layout.mesh.cells[c];
        *change++ = reference.vertex_function(v, part.face_centre(f)) -
                    reference.vertex_function(v, part.position(reference.centre()));
      }
  }
}

void SubcellGeometry::measure(const Geometry &cell)
{
  with_constant(cell.shape, [&]<Shape shape>() { measure_as<shape>(cell); });
  is_revolved_ = cell.is_revolved;
  if (is_revolved_)
    revolve(cell);
  if (!cell.is_curved())
    return;

  // The sub-cells have straight edges, and must still fill the cell.
  const std::span<double> all(volumes[0].data, layout_.cells.size);
  const double factor = cell.swept_volume() / std::reduce(all.data(), all.data() + layout_.n_cells);
  for (double &volume : all)
    volume *= factor;
  for (std::size_t i = 0; i < all.size() && is_revolved_; ++i)
    over_radius[0][i] /= factor;
}

// Each triangle between the centre and a side sweeps a ring.
void SubcellGeometry::revolve(const Geometry &cell)
{
  constexpr double turn = 2 * std::numbers::pi;
  for_each_pack(layout_.cells, [&, n_faces = layout_.reference.n_faces()](const Offset i) {
    const Pack y = cell.vertices[0][1] + heights_[0](i);
    Pack volume = 0., radial_area = 0.;
    for (unsigned f = 0; f < n_faces; ++f) {
      const Offset side = layout_.side(f, i);
      const Vector3<Pack> r = vector_at(reach, side), n = vector_at(normals, side);
      circumferences[0].set(side, turn * (y + r[1]));
      volume += 0.5 * dot(r, n) * turn * (y + 2. / 3 * r[1]);
      radial_area += turn * r[1] * n[1];
    }
    sections_[0].set(i, volumes[0](i));
    volumes[0].set(i, volume);
    over_radius[0].set(i, radial_area / volume);
  });
}

double SubcellGeometry::thinnest() const
{
  const std::span all = (is_revolved_ ? sections_ : volumes).batch({0, layout_.n_cells})[0];
  return std::ranges::min(all) * double(all.size()) / std::reduce(all.begin(), all.end());
}

template <Shape shape>
void SubcellGeometry::measure_as(const Geometry &cell)
{
  using C = Counts<shape>;
  constexpr std::size_t n = C::n_vertices;
  constexpr std::size_t n_on_face = C::is_simplex ? n - 1 : n / 2;
  std::array<Point, n> edges;
  unrolled<n>([&](const std::size_t v) { edges[v] = cell.vertices[v] - cell.vertices[0]; });

  for_each_pack(layout_.cells, [&](const Offset i) {
    std::array<Vector3<Pack>, n> corners;
    for (std::size_t c = 0; c < n; ++c) {
      Vector3<Pack> x = Vector3<Pack>::zero();
      unrolled<n - 1>([&](const std::size_t v) {
        const Pack share = at_corners_[c * n + v + 1](i);
        unrolled<C::dim>([&](const std::size_t k) { x[k] += share * edges[v + 1][k]; });
      });
      if (cell.is_curved())
        x += point_from_lanes<Pack>([&](const std::size_t lane) {
          return cell.displacement.value(
              layout_.mesh.cells[min(i + lane, layout_.n_cells - 1)].vertices[c]);
        });
      corners[c] = x;
    }
    const Vector3<Pack> centre = centre_of(corners);
    heights_[0].set(i, centre[1]);

    // The volume is that of the pyramids over the faces.
    Pack volume = 0.;
    for (unsigned f = 0; f < C::n_faces; ++f) {
      std::array<Vector3<Pack>, n_on_face> x;
      unrolled<n_on_face>(
          [&](const std::size_t k) { x[k] = corners[layout_.reference.faces[f][k]]; });
      const Vector3<Pack> r = centre_of(x) - centre;
      const Vector3<Pack> normal = area_normal(x);
      const Pack height = dot(r, normal);
      unrolled<C::dim>([&](const std::size_t k) {
        normals[k].set(layout_.side(f, i), select(height < 0., -normal[k], normal[k]));
        reach[k].set(layout_.side(f, i), r[k]);
      });
      volume += abs(height);
    }
    volumes[0].set(i, (1. / C::dim) * volume);
  });
}

void SubcellGeometry::measure_outer_sides(const Geometry &cell, const Batch outer_reach) const
{
  for (unsigned k = 0; k < 3; ++k) {
    std::ranges::fill(outer_reach[k], 0.);
    if (k >= layout_.reference.dim)
      continue;
    for (unsigned v = 1; v < along_outer_reach_.n_rows(); ++v) {
      const double edge = cell.vertices[v][k] - cell.vertices[0][k];
      for (std::size_t i = 0; i < outer_reach.size; ++i)
        outer_reach(k, i) += along_outer_reach_(v, i) * edge;
    }
  }
}
} // namespace wavefan::pnpm
