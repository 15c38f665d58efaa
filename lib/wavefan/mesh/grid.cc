#include <wavefan/mesh/grid.h>

namespace wavefan
{
Grid::Grid(const Communicator &ranks, Domain domain, std::vector<Cell> owned)
    : ranks_(ranks), domain_(std::move(domain)), cells_(std::move(owned)), n_owned_(cells_.size()),
      n_global_(static_cast<CellIndex>(ranks.sum(n_owned_))),
      first_global_(ranks.count_before(n_owned_))
{
  deepen_halo();
}

CellIndex Grid::local_index(const CellIndex global) const
{
  if (global >= first_global_ && global - first_global_ < n_owned_)
    return global - first_global_;
  const auto found = halo_.find(global);
  return found == halo_.end() ? no_cell : found->second;
}

Point Grid::shift(const Wrap &wrap) const
{
  const auto &periods = domain_.periods;
  return wrap[0] * periods[0] + wrap[1] * periods[1] + wrap[2] * periods[2];
}

std::pair<Point, Point> Grid::bounding_box() const
{
  constexpr double far = std::numeric_limits<double>::max();
  Point lower{far, far, far};
  Point upper = -lower;
  for (const Cell &cell : cells_)
    for (unsigned v = 0; v < cell.geometry.reference().n_vertices(); ++v)
      for (unsigned k = 0; k < 3; ++k) {
        lower[k] = min(lower[k], cell.geometry.vertices[v][k]);
        upper[k] = max(upper[k], cell.geometry.vertices[v][k]);
      }
  ranks_.min(lower.entries);
  ranks_.max(upper.entries);
  return {lower, upper};
}

double Grid::extent() const
{
  const auto [lower, upper] = bounding_box();
  return std::ranges::max((upper - lower).entries);
}

void Grid::deepen_halo()
{
  std::vector<Exchange::Ghost> layer;
  for (const Cell &cell : cells_)
    for (const Link &link : cell.links)
      if (!link.at_boundary() && local_index(link.cell) == no_cell) {
        layer.push_back({link.cell, static_cast<CellIndex>(cells_.size() + layer.size())});
        halo_[link.cell] = layer.back().local;
      }
  cells_.reserve(cells_.size() + layer.size());
  cells_.resize(cells_.size() + layer.size());
  Exchange(ranks_, n_owned_, layer).update(cells_.data());
  measure_new_cells();
}

void Grid::measure_new_cells()
{
  for (std::size_t c = volumes_.size(); c < cells_.size(); ++c) {
    centroids_.push_back(cells_[c].geometry.centroid());
    volumes_.push_back(cells_[c].geometry.volume());
  }
}

Exchange Grid::exchange_for(const std::vector<CellIndex> &halo_cells) const
{
  std::vector<Exchange::Ghost> ghosts;
  ghosts.reserve(halo_cells.size());
  for (const CellIndex cell : halo_cells)
    ghosts.push_back({cells_[cell].global, cell});
  return {ranks_, n_owned_, ghosts};
}
} // namespace wavefan
