#include <wavefan/mesh/red_refinement.h>

#include <map>
#include <utility>

namespace wavefan
{
namespace
{
/// Each vertex of a child is the middle of the parent's vertices that its digits name.
const std::vector<std::vector<std::string>> &children_of(const Shape shape)
{
  static const std::map<Shape, std::vector<std::vector<std::string>>> children{
      {Shape::point, {{"0"}}},
      {Shape::line, {{"0", "01"}, {"01", "1"}}},
      {Shape::triangle,
       {{"0", "01", "02"}, {"01", "1", "12"}, {"02", "12", "2"}, {"01", "02", "12"}}},
      {Shape::quad,
       {{"0", "01", "02", "0123"},
        {"01", "1", "0123", "13"},
        {"02", "0123", "2", "23"},
        {"0123", "13", "23", "3"}}},
      {Shape::tetrahedron,
       {{"0", "01", "02", "03"},
        {"01", "1", "12", "13"},
        {"02", "12", "2", "23"},
        {"03", "13", "23", "3"},
        {"01", "02", "03", "13"},
        {"01", "02", "12", "13"},
        {"02", "03", "13", "23"},
        {"02", "12", "13", "23"}}}};
  return children.at(shape);
}
} // namespace

void refine_all_cells(StartingMesh &mesh)
{
  std::map<std::vector<std::uint32_t>, std::uint32_t> middles;
  const auto middle = [&](const StartingMesh::Cell &parent, const std::string &digits) {
    std::vector<std::uint32_t> ends;
    for (const char digit : digits)
      ends.push_back(parent.vertices[digit - '0']);
    if (ends.size() == 1)
      return ends[0];
    std::ranges::sort(ends);
    const auto [entry, is_new] = middles.try_emplace(ends, mesh.vertices.size());
    if (is_new) {
      Point sum = Point::zero();
      for (const std::uint32_t end : ends)
        sum += mesh.vertices[end];
      mesh.vertices.push_back(sum / double(ends.size()));
    }
    return entry->second;
  };

  const auto split = [&](const StartingMesh::Cell &parent) {
    std::vector<StartingMesh::Cell> cells;
    for (const std::vector<std::string> &corners : children_of(parent.shape)) {
      cells.push_back({parent.shape, {}});
      for (unsigned v = 0; v < corners.size(); ++v)
        cells.back().vertices[v] = middle(parent, corners[v]);
    }
    return cells;
  };

  for (const StartingMesh::Cell &parent : std::exchange(mesh.cells, {}))
    std::ranges::copy(split(parent), std::back_inserter(mesh.cells));
  for (const auto &[parent, boundary] : std::exchange(mesh.boundary_faces, {}))
    for (const StartingMesh::Cell &face : split(parent))
      mesh.boundary_faces.push_back({face, boundary});
}
} // namespace wavefan
