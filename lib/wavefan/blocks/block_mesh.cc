#include <wavefan/blocks/block_mesh.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>

namespace wavefan::blocks
{
namespace
{
/// Two blocks find the same flux between them only if they agree on the ghost zones beyond the
/// boundary. So those of an obstacle's two sides must not overlap.
void refuse_thin_obstacles(const Grid &grid, const BlockMesh &mesh, const Neighbourhood &cells,
                           const Options &options)
{
  const Box ways = Neighbourhood::ways(grid.dim());
  const auto is_there = [&](const Index3 &way) {
    return ways.contains(way) && cells[way] != no_cell;
  };
  const auto where = [&] { return describe(grid.centroid(cells[{}]), grid.dim()); };
  ways.for_each([&](const Index3 &way) {
    if (!is_there(way))
      return;
    for (unsigned d = 0; d < grid.dim(); ++d)
      if (is_there(moved(way, d, 1)) && mesh[cells[way]].boundary[d][1])
        throw InputError(options.place_of_method,
                         fmt::format("a boundary of no thickness ends near {}, and blocks cannot "
                                     "go round it. Make it a cell thick, or use Method = pnpm.",
                                     where()));
      else if (!is_there(moved(way, d, 1)) && is_there(moved(way, d, 2)) &&
               options.n_zones < 2 * options.n_ghosts())
        throw InputError(
            options.place_of_zones,
            fmt::format("the obstacle near {} is one cell thick, and this scheme needs "
                        "{} zones across it. Raise the number.",
                        where(), 2 * options.n_ghosts()));
  });
}

/// The ghost zones in the corner of a step serve both its walls. A block that does not touch the
/// corner cannot know that, so its own must not reach them.
void refuse_crowded_corners(const Grid &grid, const Neighbourhood &cells, const Options &options)
{
  const int n_needed = 2 * options.n_ghosts() - 1;
  if (options.n_zones >= n_needed)
    return;
  Neighbourhood::ways(grid.dim()).for_each([&](const Index3 &way) {
    for (unsigned d = 0; d < grid.dim(); ++d)
      if (cells[way] != no_cell && cells[moved(way, d, -way[d])] == no_cell)
        throw InputError(
            options.place_of_zones,
            fmt::format(
                "this scheme needs {} zones to go round the corner near {}. Raise the number.",
                n_needed, describe(grid.centroid(cells[{}]), grid.dim())));
  });
}

Index3 operator+(const Index3 &a, const Index3 &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

/// Whether two blocks of one level touch, if one lies so many blocks from the other.
bool is_next_to(const Index3 &a, const Index3 &b)
{
  return Neighbourhood::ways(3).shifted(a, 1).contains(b);
}
} // namespace

BlockMesh::BlockMesh(const Grid &grid, const Options &options)
    : grid_(grid), rectangles_(grid.trees(), options), owned_(grid.n_owned())
{

  for (CellIndex c = 0; c < grid.n_known(); ++c)
    cell_of_[grid[c].key] = c;
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    add_block(grid[c].key);
    cells_.push_back(c);
  }

  ranks().together([&] {
    add_halo_blocks(options);
    for (BlockIndex block = 0; block < n_owned(); ++block) {
      owned_[block].virtual_children.fill(no_cell);
      Neighbourhood::ways(grid.dim()).for_each([&](const Index3 &way) {
        if (const std::optional<CellKey> key = rectangles_.walk(grid[block].key, way))
          connect(block, way, *key);
      });
      refuse_thin_obstacles(grid, *this, around(block), options);
      refuse_crowded_corners(grid, around(block), options);
    }
  });
  std::ranges::sort(restrictions_);
  restrictions_.erase(std::unique(restrictions_.begin(), restrictions_.end()), restrictions_.end());
  has_levels_ = ranks().any(n_known() > n_real());
  make_exchanges();
}

BlockIndex BlockMesh::add_block(const CellKey &key)
{
  const auto [entry, is_new] = block_of_.try_emplace(key, n_known());
  if (is_new)
    blocks_.push_back(rectangles_.block(key));
  return entry->second;
}

std::vector<std::pair<CellKey, Corner>> BlockMesh::leaves_at(const CellKey &key,
                                                             const Index3 &way) const
{
  if (cell_of_.contains(key))
    return {{key, 0}};
  if (key.depth() > 0 && cell_of_.contains(key.parent()))
    return {{key.parent(), rectangles_.corner_of(key)}};
  std::vector<std::pair<CellKey, Corner>> children;
  for (Corner corner = 0; corner < 1U << grid_.dim(); ++corner)
    if (Box::cube(3, 2).grown(1).contains(way + way + offset_of(corner)))
      children.emplace_back(rectangles_.child_at(key, corner), corner);
  return children;
}

// The grid's halo has more cells than these, and each block is large.
void BlockMesh::add_halo_blocks(const Options &options)
{
  for (BlockIndex block = 0; block < n_owned(); ++block)
    Neighbourhood::ways(grid_.dim()).for_each([&](const Index3 &way) {
      if (const std::optional<CellKey> key = rectangles_.walk(grid_[block].key, way))
        for (const auto &[leaf, corner] : leaves_at(*key, way)) {
          if (!cell_of_.contains(leaf))
            throw InputError(
                options.place_of_method,
                fmt::format("blocks that touch may differ by one level only, and those near {} "
                            "differ by more. Give the triangulation the smoothing "
                            "limit_level_difference_at_vertices, and its periodic pairs.",
                            describe(grid_.centroid(block), grid_.dim())));
          if (add_block(leaf) == n_real())
            cells_.push_back(cell_of_.at(leaf));
        }
    });
}

void BlockMesh::connect(const BlockIndex block, const Index3 &way, const CellKey &key)
{
  Owned &own = owned_[block];
  own.around[way] = add_block(key);
  if (!is_virtual(own.around[way]))
    return;
  for (const auto &[leaf, corner] : leaves_at(key, way))
    if (const BlockIndex other = block_of_.at(leaf); leaf.depth() > key.depth()) {
      restrictions_.push_back({other, corner, own.around[way]});
      own.finer.push_back({block, other, way + way + offset_of(corner)});
      add_virtual_children(own.finer.back());
    } else
      own.coarser.push_back({other, block, offset_of(corner) + Index3{-way[0], -way[1], -way[2]}});
}

void BlockMesh::add_virtual_children(const LevelInterface &interface)
{
  for (Corner corner = 0; corner < 1U << grid_.dim(); ++corner)
    if (is_next_to(interface.offset, offset_of(corner)))
      owned_[interface.coarse].virtual_children[corner] =
          add_block(child_at(interface.coarse, corner));
}

void BlockMesh::make_exchanges()
{
  std::vector<Exchange::Ghost> blocks;
  std::vector<Exchange::Ghost> virtual_children;
  for (BlockIndex block = n_owned(); block < n_real(); ++block) {
    const Cell &cell = grid_[cells_[block]];
    blocks.push_back({cell.global, block});
    if (cell.key.depth() == max_depth)
      continue;
    for (Corner corner = 0; corner < 1U << grid_.dim(); ++corner)
      if (const auto found = block_of_.find(rectangles_.child_at(cell.key, corner));
          found != block_of_.end()) {
        virtual_children.push_back({(cell.global << grid_.dim()) + corner, found->second});
        parents_of_fetched_[found->second] = block;
      }
  }
  halo_ = Exchange(ranks(), n_owned(), blocks);
  if (has_levels_)
    virtual_exchange_ = Exchange(ranks(), n_owned() << grid_.dim(), virtual_children);
}

std::vector<Exchange> BlockMesh::halos_of_clusters() const
{
  std::vector<Exchange> halos;
  for (unsigned k = 0; k < grid_.n_clusters(); ++k) {
    const auto is_in = [&](const BlockIndex block) { return cluster(block) == k; };
    halos.push_back(halo_.of_some(is_in, is_in));
  }
  return halos;
}

Exchange BlockMesh::virtual_exchange(const Beat &beat) const
{
  return virtual_exchange_.of_some(
      [&](const std::uint32_t item) { return beat.moves(cluster(item >> dim())); },
      [&](const BlockIndex child) { return beat.moves(cluster(parents_of_fetched_.at(child))); });
}

Adjacency BlockMesh::touching_cells() const
{
  Adjacency touching;
  for (const Owned &own : owned_) {
    for (const BlockIndex other : own.around)
      if (!is_virtual(other))
        touching.add(cells_[other]);
    for (const LevelInterface &interface : own.finer)
      touching.add(cells_[interface.fine]);
    for (const LevelInterface &interface : own.coarser)
      touching.add(cells_[interface.coarse]);
    touching.close_list();
  }
  return touching;
}

bool BlockMesh::has_only_own_neighbours(const BlockIndex block) const
{
  return std::ranges::all_of(
      around(block), [&](const BlockIndex other) { return other == no_cell || other < n_owned(); });
}

bool BlockMesh::is_at_boundary(const BlockIndex block) const
{
  return 27 - std::ranges::count(around(block), no_cell) <
         int(Neighbourhood::ways(grid_.dim()).size());
}
} // namespace wavefan::blocks
