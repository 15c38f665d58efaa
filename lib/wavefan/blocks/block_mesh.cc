#include <wavefan/blocks/block_mesh.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>

#include <map>
#include <set>

namespace wavefan::blocks
{
namespace
{
void refuse_other_shapes(const Grid &grid, const Options &options)
{
  grid.ranks().together([&] {
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      if (!along_axes(grid[c].geometry))
        throw InputError(
            options.place_of_method,
            fmt::format("blocks need rectangular cells with their sides along the axes, and {}. "
                        "Use such a mesh, or Method = pnpm.",
                        grid[c].shape() == hypercube(grid.dim())
                            ? "the cell at " + describe(grid.centroid(c), grid.dim()) +
                                  " is not one"
                            : "this mesh has " + grid[c].geometry.reference().plural));
  });
}

/// The face of a rectangular cell that lies on its lower (-1) or upper (1) side along an axis.
unsigned face_towards(const Geometry &cell, const unsigned axis, const int side)
{
  unsigned outermost = 0;
  for (unsigned f = 1; f < cell.reference().n_faces(); ++f)
    if (side * (cell.face_centre(f)[axis] - cell.face_centre(outermost)[axis]) > 0)
      outermost = f;
  return outermost;
}

/// The way between the cells of a grid of rectangles.
class Steps
{
public:
  explicit Steps(const Grid &grid) : grid_(grid), faces_(grid.n_known())
  {
    for (CellIndex c = 0; c < grid.n_known(); ++c)
      for (unsigned d = 0; d < grid.dim(); ++d)
        faces_[c][d] = {face_towards(grid[c].geometry, d, -1),
                        face_towards(grid[c].geometry, d, 1)};
  }

  const Link &link(const CellIndex cell, const unsigned axis, const int side) const
  {
    return grid_[cell].links[faces_[cell][axis][side > 0 ? 1 : 0]];
  }

  /// The cell that steps along some axes lead to, in any order; or no_cell.
  CellIndex walk(const CellIndex cell, const Index3 &way) const
  {
    if (cell == no_cell || way == Index3{})
      return cell;
    for (unsigned d = 0; d < 3; ++d)
      if (way[d] != 0)
        if (const CellIndex end = walk(grid_.neighbour(cell, faces_[cell][d][way[d] > 0 ? 1 : 0]),
                                       moved(way, d, -way[d]));
            end != no_cell)
          return end;
    return no_cell;
  }

private:
  const Grid &grid_;
  std::vector<std::array<std::array<unsigned, 2>, 3>> faces_;
};

/// Two blocks find the same flux between them only if they agree on the ghost zones beyond the
/// boundary. So those of an obstacle's two sides must not overlap.
void refuse_thin_obstacles(const Grid &grid, const Steps &steps, const Neighbourhood &cells,
                           const Options &options)
{
  const Box ways = Neighbourhood::ways(grid.dim());
  const auto is_there = [&](const Index3 &way) {
    return ways.contains(way) && cells[way] != no_cell;
  };
  const std::string where = describe(grid.centroid(cells[{}]), grid.dim());
  ways.for_each([&](const Index3 &way) {
    for (unsigned d = 0; d < grid.dim() && is_there(way); ++d)
      if (is_there(moved(way, d, 1)) && steps.link(cells[way], d, 1).at_boundary())
        throw InputError(options.place_of_method,
                         fmt::format("a boundary of no thickness ends near {}, and blocks cannot "
                                     "go round it. Make it a cell thick, or use Method = pnpm.",
                                     where));
      else if (!is_there(moved(way, d, 1)) && is_there(moved(way, d, 2)) &&
               options.n_zones < 2 * options.n_ghosts())
        throw InputError(
            options.place_of_zones,
            fmt::format("the obstacle near {} is one cell thick, and this scheme needs "
                        "{} zones across it. Raise the number.",
                        where, 2 * options.n_ghosts()));
  });
}

/// The ghost zones in the corner of a step serve both its walls. A block that does not touch the
/// corner cannot know that, so its own must not reach them.
void refuse_crowded_corners(const Grid &grid, const Neighbourhood &cells, const Options &options)
{
  const int n_needed = 2 * options.n_ghosts() - 1;
  Neighbourhood::ways(grid.dim()).for_each([&](const Index3 &way) {
    for (unsigned d = 0; d < grid.dim() && options.n_zones < n_needed; ++d)
      if (cells[way] != no_cell && cells[moved(way, d, -way[d])] == no_cell)
        throw InputError(
            options.place_of_zones,
            fmt::format(
                "this scheme needs {} zones to go round the corner near {}. Raise the number.",
                n_needed, describe(grid.centroid(cells[{}]), grid.dim())));
  });
}

Block make_block(const Grid &grid, const Steps &steps, const CellIndex cell, const int n_zones)
{
  Block block{Zones(grid[cell].geometry, n_zones), {1, 1, 1}, {}};
  const auto n = double(n_zones);
  const Point diagonal = block.zones.position({n, n, n}) - block.zones.position(Point::zero());
  for (unsigned d = 0; d < grid.dim(); ++d) {
    block.width[d] = diagonal[d] / n;
    for (const int side : {0, 1})
      if (const Link &link = steps.link(cell, d, 2 * side - 1); link.at_boundary())
        block.boundary[d][side] = link.boundary;
  }
  return block;
}
} // namespace

BlockMesh::BlockMesh(Grid &grid, const Options &options)
    : ranks_(grid.ranks()), dim_(grid.dim()), around_(grid.n_owned())
{
  refuse_other_shapes(grid, options);
  for (unsigned depth = 1; depth < dim_; ++depth)
    grid.deepen_halo();
  const Steps steps(grid);

  const Box ways = Neighbourhood::ways(dim_);
  ranks_.together([&] {
    for (CellIndex c = 0; c < grid.n_owned(); ++c) {
      ways.for_each([&](const Index3 &way) { around_[c][way] = steps.walk(c, way); });
      refuse_thin_obstacles(grid, steps, around_[c], options);
      refuse_crowded_corners(grid, around_[c], options);
      blocks_.push_back(make_block(grid, steps, c, options.n_zones));
    }
  });

  // The grid's halo has more cells than these, and each block is large.
  std::map<CellIndex, BlockIndex> block_of;
  std::vector<Exchange::Ghost> ghosts;
  for (Neighbourhood &cells : around_)
    ways.for_each([&](const Index3 &way) {
      const CellIndex cell = cells[way];
      if (cell == no_cell || grid.owns(cell))
        return;
      if (block_of.try_emplace(cell, n_known()).second) {
        ghosts.push_back({grid[cell].global, n_known()});
        blocks_.push_back(make_block(grid, steps, cell, options.n_zones));
      }
      cells[way] = block_of[cell];
    });
  halo_ = Exchange(ranks_, grid.n_owned(), ghosts);
  merge_equal_widths();
}

/// Widths that differ by round-off get one value, so that two blocks agree on the area of the
/// faces between them.
void BlockMesh::merge_equal_widths()
{
  for (unsigned d = 0; d < dim_; ++d) {
    std::set<double> own;
    for (const Block &block : blocks_)
      own.insert(block.width[d]);
    std::vector<double> all = ranks_.gather_rows({own.begin(), own.end()}, 1);
    ranks_.broadcast(all);
    std::ranges::sort(all);
    all.erase(std::unique(all.begin(), all.end()), all.end());

    std::map<double, double> merged;
    for (std::size_t first = 0, end = 1; first < all.size(); ++end)
      if (end == all.size() || all[end] > (1 + 1e-6) * all[end - 1]) {
        for (std::size_t i = first; i < end; ++i)
          merged[all[i]] = all[(first + end) / 2];
        is_graded_[d] = std::exchange(first, end) > 0;
      }
    for (Block &block : blocks_)
      block.width[d] = merged[block.width[d]];
  }
}

bool BlockMesh::needs_halo(const BlockIndex block) const
{
  return std::ranges::any_of(around_[block], [&](const BlockIndex other) {
    return other != no_cell && other >= n_owned();
  });
}

bool BlockMesh::is_at_boundary(const BlockIndex block) const
{
  return 27 - std::ranges::count(around_[block], no_cell) < int(Neighbourhood::ways(dim_).size());
}
} // namespace wavefan::blocks
