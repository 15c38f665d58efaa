#pragma once

#include <wavefan/mesh/geometry.h>

#include <optional>

namespace wavefan
{
using Index3 = std::array<int, 3>;

/// The same cell with its reference axes along x, y and z, if it is a rectangle that allows this.
std::optional<Geometry> along_axes(const Geometry &cell);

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

  Point centroid(std::size_t zone) const;

private:
  Geometry cell_;
  unsigned dim_;
  unsigned per_edge_;
  std::size_t size_ = 1;
};
} // namespace wavefan
