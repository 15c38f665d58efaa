#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/pnpm/subcells/layout.h>

namespace wavefan::pnpm
{
inline Vector3<Pack> vector_at(const Fields &components, const Offset i)
{
  return {components[0](i), components[1](i), components[2](i)};
}

/// The measures of the sub-cells of one cell after the other. Finding them costs a small part of
/// a step on them, and keeping them would take more memory than the solution.
class SubcellGeometry
{
public:
  /// The layout must outlive it.
  explicit SubcellGeometry(const SubcellLayout &layout);

  void measure(const Geometry &cell);

  /// The `reach` of the outer sides alone.
  void measure_outer_sides(const Geometry &cell, Batch outer_reach) const;

  /// For each side: the outward normal with the area as length, and the way from the centre of
  /// its sub-cell to its own.
  Fields normals, reach;
  Fields volumes;

  /// The least volume, over the mean one.
  double thinnest() const;

  // In a revolved cell the volumes are those of rings, and the normals those of the cross-section.
  Fields circumferences; ///< of the sides
  Fields over_radius;    ///< the outer area of a ring less the inner one, over its volume

private:
  void revolve(const Geometry &cell);

  template <Shape shape>
  void measure_as(const Geometry &cell);

  const SubcellLayout &layout_;

  /// The vertex functions of the cell at each corner of the sub-cells, and their changes along the
  /// reach of the outer sides.
  Fields at_corners_;
  Fields sections_; ///< the volumes before they are revolved
  Fields heights_;  ///< of the centres, above the cell's first vertex
  bool is_revolved_ = false;
  Matrix<double> along_outer_reach_;
};

/// The counts of a shape, as constants that loops can be unrolled by.
template <Shape shape>
struct Counts
{
  static constexpr bool is_simplex = shape == Shape::triangle || shape == Shape::tetrahedron;
  static constexpr unsigned dim = shape == Shape::line ? 1 : shape <= Shape::quad ? 2 : 3;
  static constexpr unsigned n_faces = is_simplex ? dim + 1 : 2 * dim;
  static constexpr unsigned n_vertices = is_simplex ? dim + 1 : 1U << dim;
};

/// Calls body.template operator()<shape>().
template <Shape first = Shape::line, typename Body>
void with_constant(const Shape shape, const Body &body)
{
  constexpr auto next = static_cast<Shape>(static_cast<int>(first) + 1);
  if (shape == first)
    body.template operator()<first>();
  else if constexpr (first != Shape::hexahedron)
    with_constant<next>(shape, body);
}
} // namespace wavefan::pnpm
