#include <wavefan/output/vtk_cells.h>

#include <map>

namespace wavefan
{
namespace
{
/// Lists the evenly spaced nodes of a cell: corners, then edges, faces and the inside.
class NodeList
{
public:
  std::vector<Point> nodes;

  void line(const Point &a, const Point &b, const int n)
  {
    corners({a, b}, n);
    edge(a, b, n);
  }

  /// The inside of a simplex is a smaller one, listed in the same way.
  void triangle(const std::vector<Point> &v, const int n)
  {
    if (corners(v, n)) {
      edges(v, {{0, 1}, {1, 2}, {2, 0}}, n);
      triangle(inset(v, n), n - 3);
    }
  }

  void tetrahedron(const std::vector<Point> &v, const int n)
  {
    if (!corners(v, n))
      return;
    edges(v, {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}, n);
    for (const auto [a, b, c] : {std::array{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}})
      triangle(inset({v[a], v[b], v[c]}, n), n - 3);
    tetrahedron(inset(v, n), n - 4);
  }

  /// The vertices of a cube come with x running fastest.
  void quad(const std::vector<Point> &v, const int n)
  {
    corners({v[0], v[1], v[3], v[2]}, n);
    edges(v, {{0, 1}, {1, 3}, {2, 3}, {0, 2}}, n);
    square_inside(v[0], v[1], v[2], n);
  }

  void hexahedron(const std::vector<Point> &v, const int n)
  {
    corners({v[0], v[1], v[3], v[2], v[4], v[5], v[7], v[6]}, n);
    edges(v, {{0, 1}, {1, 3}, {2, 3}, {0, 2}, {4, 5}, {5, 7}, {6, 7}, {4, 6}}, n);
    // From file version 2.1 on, the last two are swapped. VTK does that when it reads ours.
    edges(v, {{0, 4}, {1, 5}, {2, 6}, {3, 7}}, n);
    for (const std::vector<unsigned> &face : reference_cell(Shape::hexahedron).faces)
      square_inside(v[face[0]], v[face[1]], v[face[2]], n);
    for (int k = 1; k < n; ++k) {
      const Point up = (double(k) / n) * (v[4] - v[0]);
      square_inside(v[0] + up, v[1] + up, v[2] + up, n);
    }
  }

private:
  /// Whether there is more to the cell than a single node or none.
  bool corners(const std::vector<Point> &v, const int n)
  {
    if (n >= 0)
      std::copy_n(v.begin(), n == 0 ? 1 : v.size(), std::back_inserter(nodes));
    return n > 0;
  }

  void edge(const Point &a, const Point &b, const int n)
  {
    for (int i = 1; i < n; ++i)
      nodes.push_back(a + (double(i) / n) * (b - a));
  }

  void edges(const std::vector<Point> &v, const std::vector<std::pair<int, int>> &ends, const int n)
  {
    for (const auto &[a, b] : ends)
      edge(v[a], v[b], n);
  }

  void square_inside(const Point &origin, const Point &along, const Point &across, const int n)
  {
    for (int j = 1; j < n; ++j) {
      const Point offset = (double(j) / n) * (across - origin);
      edge(origin + offset, along + offset, n);
    }
  }

  /// Each corner, moved by one step towards each of the others.
  static std::vector<Point> inset(const std::vector<Point> &v, const int n)
  {
    std::vector<Point> inner = v;
    for (std::size_t i = 0; i < v.size(); ++i)
      for (const Point &other : v)
        inner[i] += (other - v[i]) / n;
    return inner;
  }
};
} // namespace

VtkCell::VtkCell(const Shape shape, const unsigned order)
{
  static const std::map<Shape, std::pair<std::uint8_t, std::uint8_t>> linear_and_lagrange{
      {Shape::line, {3, 68}},
      {Shape::triangle, {5, 69}},
      {Shape::quad, {9, 70}},
      {Shape::tetrahedron, {10, 71}},
      {Shape::hexahedron, {12, 72}}};
  const auto [linear, lagrange] = linear_and_lagrange.at(shape);
  type = order == 1 ? linear : lagrange;

  const std::vector<Point> &v = reference_cell(shape).vertices;
  const int n = static_cast<int>(order);
  NodeList list;
  if (shape == Shape::line)
    list.line(v[0], v[1], n);
  else if (shape == Shape::triangle)
    list.triangle(v, n);
  else if (shape == Shape::quad)
    list.quad(v, n);
  else if (shape == Shape::tetrahedron)
    list.tetrahedron(v, n);
  else
    list.hexahedron(v, n);
  nodes = std::move(list.nodes);
}
} // namespace wavefan
