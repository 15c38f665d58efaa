#include <wavefan/blocks/rectangles.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>

#include <map>

namespace wavefan::blocks
{
Rectangles::Rectangles(const Trees &trees, const Options &options)
    : trees_(trees), dim_(trees.domain().dim), n_zones_(options.n_zones), roots_(trees.size())
{
  if (trees.patches().exist())
    throw InputError(
        options.place_of_method,
        "blocks need rectangular cells, each an even part of its coarsest ancestor, and "
        "this mesh is curved or was moved after it was refined. Use Method = pnpm.");
  const auto refusal = [&](const std::string &cause) {
    return InputError(
        options.place_of_method,
        fmt::format("blocks need rectangular cells with their sides along the axes, and {}. "
                    "Use such a mesh, or Method = pnpm.",
                    cause));
  };
  for (const Shape shape : trees.domain().shapes)
    if (shape != hypercube(dim_))
      throw refusal("this mesh has " + reference_cell(shape).plural);

  for (std::uint32_t t = 0; t < trees.size(); ++t) {
    const Geometry cell = trees.geometry({t});
    const std::optional<Geometry> sorted = along_axes(cell);
    if (!sorted)
      throw refusal("the cell at " + describe(cell.centroid(), dim_) + " is not one");

    roots_[t].size = sorted->vertices[(1U << dim_) - 1] - sorted->vertices[0];
    for (unsigned r = 0; r < dim_; ++r) {
      const Point edge = cell.vertices[1U << r] - cell.vertices[0];
      for (unsigned d = 0; d < dim_; ++d)
        if (abs(edge[d]) > 0.5 * roots_[t].size[d])
          roots_[t].faces[d] = {std::uint8_t(2 * r + (edge[d] < 0 ? 1 : 0)),
                                std::uint8_t(2 * r + (edge[d] < 0 ? 0 : 1))};
    }
  }
  for (unsigned d = 0; d < dim_; ++d)
    merge_equal_sizes(d);
  if (trees.domain().is_revolved)
    stack_radii();
}

/// From the innermost tree outwards by their sizes, so that two blocks agree on the circumference
/// of the faces between them.
void Rectangles::stack_radii()
{
  std::vector<std::pair<double, std::uint32_t>> from_inside;
  for (std::uint32_t t = 0; t < trees_.size(); ++t)
    from_inside.emplace_back(bounds_of(trees_.geometry({t})).lower[1], t);
  std::ranges::sort(from_inside);

  std::vector<bool> is_placed(roots_.size());
  std::vector<std::uint32_t> open;
  const auto place = [&](const std::uint32_t t, const double radius) {
    if (is_placed[t])
      return;
    is_placed[t] = true;
    roots_[t].inner_radius = radius < 1e-9 * roots_[t].size[1] ? 0 : radius;
    open.push_back(t);
  };
  for (const auto &[radius, first] : from_inside)
    for (place(first, radius); !open.empty();) {
      const std::uint32_t t = open.back();
      open.pop_back();
      for (const unsigned axis : {0, 1})
        for (const int side : {-1, 1})
          if (const auto [next, link] = across({t}, axis, side); !link.at_boundary())
            place(next.tree, roots_[t].inner_radius +
                                 int(axis) * side * roots_[side > 0 ? t : next.tree].size[1]);
    }
}

/// Sizes that differ by round-off get one value, so that two blocks agree on the area of the faces
/// between them.
void Rectangles::merge_equal_sizes(const unsigned axis)
{
  std::map<double, double> merged;
  for (const Tree &tree : roots_)
    merged[tree.size[axis]];
  for (auto first = merged.begin(), end = first; first != merged.end(); first = end) {
    do
      ++end;
    while (end != merged.end() && end->first <= (1 + 1e-6) * std::prev(end)->first);
    const double middle = std::next(first, std::distance(first, end) / 2)->first;
    std::for_each(first, end, [=](auto &entry) { entry.second = middle; });
    is_graded_[axis] = first != merged.begin();
  }
  for (Tree &tree : roots_)
    tree.size[axis] = merged[tree.size[axis]];
}

Block Rectangles::block(const CellKey &key) const
{
  Block block{Zones(trees_.geometry(key), n_zones_), {1, 1, 1}, {}};
  for (unsigned d = 0; d < dim_; ++d) {
    block.width[d] = std::ldexp(roots_[key.tree].size[d] / n_zones_, -int(key.depth()));
    for (const int side : {0, 1})
      if (const Link link = across(key, d, side).second; link.at_boundary())
        block.boundary[d][side] = link.boundary;
  }
  if (trees_.domain().is_revolved) {
    double n_below = 0;
    for (unsigned depth = 1; depth <= key.depth(); ++depth)
      n_below = 2 * n_below + (corner_of(key.ancestor_at(depth)) >> 1U);
    block.inner_radius = roots_[key.tree].inner_radius / block.width[1] + n_below * n_zones_;
  }
  return block;
}

std::optional<CellKey> Rectangles::walk(const CellKey &key, const Index3 &way) const
{
  if (way == Index3{})
    return key;
  for (unsigned d = 0; d < dim_; ++d) {
    if (way[d] == 0)
      continue;
    const auto [next, link] = across(key, d, way[d]);
    if (const auto end = link.at_boundary() ? std::nullopt : walk(next, moved(way, d, -way[d])))
      return end;
  }
  return std::nullopt;
}

Corner Rectangles::corner_of(const CellKey &key) const
{
  Corner corner = 0;
  for (unsigned d = 0; d < dim_; ++d)
    if (const unsigned upper = roots_[key.tree].faces[d][1];
        (key.number() >> upper / 2 & 1U) == upper % 2)
      corner |= 1U << d;
  return corner;
}

CellKey Rectangles::child_at(const CellKey &key, const Corner corner) const
{
  unsigned number = 0;
  for (unsigned d = 0; d < dim_; ++d) {
    const unsigned face = roots_[key.tree].faces[d][corner >> d & 1U];
    number |= face % 2 << face / 2;
  }
  return key.child(number);
}
} // namespace wavefan::blocks
