#include <wavefan/stepping/implicit/colouring.h>

#include <bitset>

namespace wavefan::implicit
{
namespace
{
/// Of one cell, or of a cell and its neighbours.
struct Paint
{
  static constexpr unsigned nobody = std::numeric_limits<unsigned>::max();

  std::bitset<256> colours;
  unsigned first_to_paint = nobody; ///< the lowest rank that has a bare cell here
};

Paint round_cell(const Grid &grid, const std::vector<Paint> &paints, const CellIndex cell)
{
  Paint all = paints[cell];
  grid.for_each_neighbour(cell, [&](const CellIndex other) {
    all.colours |= paints[other].colours;
    all.first_to_paint = min(all.first_to_paint, paints[other].first_to_paint);
  });
  return all;
}
} // namespace

// Each cell takes the first free colour. It waits for the cells of lower ranks within two faces.
std::vector<std::vector<CellIndex>> cells_by_colour(const Grid &grid)
{
  const Communicator &ranks = grid.ranks();
  Exchange halo = grid.exchange_for_neighbours();
  std::vector<Paint> own(grid.n_known(), {{}, ranks.rank()}), near(grid.n_known());
  std::vector<std::vector<CellIndex>> cells;

  for (CellIndex n_bare = grid.n_owned(); ranks.any(n_bare > 0);) {
    halo.update(own.data());
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      near[c] = round_cell(grid, own, c);
    halo.update(near.data());

    for (CellIndex c = 0; c < grid.n_owned(); ++c) {
      const Paint taken = round_cell(grid, near, c);
      if (own[c].colours.any() || taken.first_to_paint < ranks.rank())
        continue;
      std::size_t colour = 0;
      while (taken.colours.test(colour))
        ++colour;
      own[c] = {};
      own[c].colours.set(colour);
      near[c].colours.set(colour);
      grid.for_each_neighbour(c, [&](const CellIndex other) { near[other].colours.set(colour); });
      cells.resize(max(cells.size(), colour + 1));
      cells[colour].push_back(c);
      --n_bare;
    }
  }

  std::array n_colours{double(cells.size())};
  ranks.max(n_colours);
  cells.resize(std::size_t(n_colours[0]));
  return cells;
}
} // namespace wavefan::implicit
