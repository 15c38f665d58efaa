#pragma once

#include <wavefan/mesh/geometry/geometry.h>

#include <optional>
#include <span>

namespace wavefan
{
using Index3 = std::array<int, 3>;

/// The axes x and y of a vertex problem, and z = x cross y, along which the edges in it run.
struct Plane
{
  unsigned x, y, z;
};

inline std::span<const Plane> planes(const unsigned dim)
{
  static constexpr std::array<Plane, 3> all{{{0, 1, 2}, {1, 2, 0}, {2, 0, 1}}};
  return std::span(all).first(dim * (dim - 1) / 2);
}

/// The same cell with its reference axes along x, y and z, if it is a rectangle that allows this.
std::optional<Geometry> along_axes(const Geometry &cell);

/// How far the centroid of a revolved zone lies beyond its middle, from the radius of that middle.
/// Both count in the zone's height. A ghost zone is taken to lie on one side of the axis.
inline double centroid_shift_at(const double radius)
{
  return std::copysign(1 / (12 * max(abs(radius), 0.5)), radius);
}

/// The equal parts of a rectangular cell, counted with x running fastest. With one part along each
/// edge the cell may have any shape, and is its own zone.
class Zones
{
public:
  Zones(const Geometry &cell, unsigned per_edge);

  std::size_t size() const { return size_; }
  Index3 index(std::size_t zone) const;

  /// The point with these coordinates, in zones from the lower corner. It may lie outside.
  Point position(const Point &in_zones) const;

  /// The same for the point xi of a zone.
  Point position(const Index3 &zone, const Point &xi) const
  {
    return position({zone[0] + xi[0], zone[1] + xi[1], zone[2] + xi[2]});
  }

  /// The ends of the line along x that has these coordinates along y and z, and a point of it.
  using Row = std::array<Point, 2>;
  Row row_at(double y, double z) const;
  Point position(const Row &row, const double x) const { return between(row[0], row[1], x); }

  Point centroid(std::size_t zone) const;

  /// Of the point xi in the mean over a zone of a rectangle. It is 1 unless that is revolved.
  double weight(const Index3 &zone, const Point &xi) const
  {
    return 1 + 12 * centroid_shift(zone[1]) * (xi[1] - 0.5);
  }

private:
  Point between(const Point &low, const Point &high, const double in_zones) const
  {
    const double s = in_zones / per_edge_;
    return s == 1 ? high : low + s * (high - low);
  }
  double centroid_shift(int row) const;

  Geometry cell_;
  unsigned dim_;
  unsigned per_edge_;
  std::size_t size_ = 1;
};
} // namespace wavefan
