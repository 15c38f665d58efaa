#pragma once

#include <numbers>
#include <wavefan/mesh/geometry/displacement.h>
#include <wavefan/mesh/geometry/quadrature.h>

#include <optional>

namespace wavefan
{
/// The derivative of a cell's map at one point.
struct Metric
{
  double determinant;             ///< negative for a mirrored cell
  std::array<Point, 3> gradients; ///< of the reference coordinates
};

/// The map from a reference cell to a cell: the linear or multilinear one through its vertices,
/// plus a displacement. In a part of a curved cell, that moves the vertices too.
struct Geometry
{
  Shape shape;
  std::array<Point, max_vertices> vertices;
  Displacement displacement = {};
  /// Whether it is the cross-section of a ring round the x axis. Means over it then weigh each
  /// point by its circumference. Its volume, areas and metric stay those of the cross-section.
  bool is_revolved = false;

  const ReferenceCell &reference() const { return reference_cell(shape); }

  bool is_curved() const { return displacement.coefficients != nullptr; }

  /// Of the map, as a polynomial along each axis.
  unsigned order() const { return displacement.space.order; }

  Point position(const Point &xi) const;
  Point straight_position(const Point &xi) const;

  /// Where a point lies in the reference cell, if it lies in this one or on its faces.
  std::optional<Point> locate(const Point &x) const;

  double jacobian(const Point &xi) const;
  Metric metric(const Point &xi) const;

  /// The outward normal at the point s of face f. Its mean over the face has the area as length.
  Point area_normal(unsigned f, const Point &s) const;
  Point face_centre(unsigned f) const;
  Point face_vertex(const unsigned f, const unsigned v) const
  {
    return vertices[reference().faces[f][v]];
  }

  double volume() const;
  Point centroid() const;
  double diameter() const;
  bool is_affine() const;

  /// Whether all parts of the reference cell weigh the same in a mean.
  bool is_even() const { return !is_revolved && is_affine(); }

  /// Of the circle on which a place turns; 1 if nothing is revolved.
  double circumference(const Point &x) const
  {
    return is_revolved ? 2 * std::numbers::pi * max(x[1], 0.) : 1;
  }

  /// Pappus: times the volume of the cross-section, it gives that of the ring.
  double mean_circumference() const;
  double swept_volume() const { return volume() * mean_circumference(); }
};

/// A box along the axes.
struct Bounds
{
  Point lower, upper;
};

/// Round the corners. A curved cell may bulge out of it.
Bounds bounds_of(const Geometry &cell);

/// The reference cell as a cell.
Geometry reference_geometry(Shape shape);

/// A rule's points in a cell, and the weights that give the mean over the cell.
Quadrature mapped(const Quadrature &rule, const Geometry &cell);

/// The symmetry P of the face for which vertex v of face f of `cell` lies at vertex P[v] of
/// face g of `neighbour`, once that is moved by `shift`.
unsigned face_orientation(const Geometry &cell, unsigned f, const Geometry &neighbour, unsigned g,
                          const Point &shift);
} // namespace wavefan
