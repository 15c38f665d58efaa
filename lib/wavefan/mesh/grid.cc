#include <wavefan/mesh/grid.h>

#include <wavefan/mesh/linking.h>

#include <map>
#include <numeric>
#include <utility>

namespace wavefan
{
Grid::Grid(const Communicator &ranks, std::shared_ptr<const Trees> trees,
           std::shared_ptr<Forest> forest, const Leaves &leaves)
    : ranks_(ranks), trees_(std::move(trees)), forest_(std::move(forest)),
      cells_(link_leaves(ranks, *trees_, leaves)), n_owned_(cells_.size()),
      n_global_(static_cast<CellIndex>(ranks.sum(n_owned_))),
      first_global_(ranks.count_before(n_owned_)), clusters_{{double(n_global_)}},
      n_parts_(1U << (dim() - 1))
{
  number_sides();
  add_halo_layer();
}

Grid Grid::with_clusters(const std::vector<Cluster> &clusters) &&
{
  std::vector<CellIndex> known(n_known());
  std::iota(known.begin(), known.end(), 0);
  std::vector<Cluster> all = clusters;
  all.resize(n_known());
  exchange_for(std::move(known)).update(all.data());

  std::array slowest{0.};
  for (CellIndex c = 0; c < n_known(); ++c)
    slowest[0] = max<double>(slowest[0], cells_[c].cluster = all[c]);
  ranks_.max(slowest);

  const std::size_t n = std::size_t(slowest[0]) + 1;
  std::vector<double> counts(2 * n);
  for (CellIndex c = 0; c < n_owned_; ++c) {
    counts[all[c]] += 1;
    counts[n + all[c]] += is_on_rim(c) ? 1 : 0;
  }
  ranks_.sum(counts);
  clusters_.resize(n);
  for (std::size_t k = 0; k < n; ++k)
    clusters_[k] = {counts[k], counts[n + k]};
  return std::move(*this);
}

bool Grid::is_on_rim(const CellIndex cell) const
{
  bool found = false;
  if (const Cluster own = cells_[cell].cluster; own > 0)
    for_each_neighbour(cell, [&](const CellIndex other) { found |= cells_[other].cluster < own; });
  return found;
}

Leaves Grid::leaves() const
{
  Leaves keys(n_owned_);
  std::ranges::transform(std::span(cells_).first(n_owned_), keys.begin(), &Cell::key);
  return keys;
}

std::vector<CellIndex> Grid::locate(const std::vector<CellKey> &keys) const
{
  const Leaves owned = leaves();
  std::map<CellKey, CellIndex> halo;
  for (CellIndex c = n_owned_; c < n_known(); ++c)
    halo[cells_[c].key] = c;

  std::vector<CellIndex> cells;
  cells.reserve(keys.size());
  CellIndex next = 0;
  for (const CellKey &key : keys) {
    if (next >= n_owned_ || owned[next] != key)
      next = std::ranges::lower_bound(owned, key) - owned.begin();
    if (next < n_owned_ && owned[next] == key)
      cells.push_back(next++);
    else
      cells.push_back(halo.contains(key) ? halo[key] : no_cell);
  }
  return cells;
}

void Grid::number_sides()
{
  for (const Shape shape : domain().shapes)
    faces_per_cell_ = max(faces_per_cell_, reference_cell(shape).n_faces());
  n_owned_sides_ = n_owned_ * faces_per_cell_;
  for (Cell &cell : cells_) {
    cell.first_part = n_owned_sides_;
    n_owned_sides_ += n_parts_ * std::ranges::count_if(cell.links, &Link::is_split);
  }
  first_side_ = ranks_.count_before(n_owned_sides_);
  for (CellIndex c = 0; c < n_owned_; ++c) {
    cells_[c].first_face = first_side_ + c * faces_per_cell_;
    cells_[c].first_part += first_side_;
  }
}

std::uint32_t Grid::number(const CellSide &side) const
{
  const Cell &cell = cells_[side.cell];
  if (!side.is_part())
    return cell.first_face + side.face;
  return cell.first_part + side.part +
         n_parts_ * std::ranges::count_if(std::span(cell.links).first(side.face), &Link::is_split);
}

double Grid::extent() const
{
  const auto &[lower, upper] = trees_->bounds();
  return std::ranges::max((upper - lower).entries);
}

Grid Grid::with_halo(const unsigned depth, const std::function<bool(const Grid &)> &is_enough) &&
{
  while (halo_depth_ < depth || (is_enough && ranks_.any(!is_enough(*this))))
    add_halo_layer();
  return std::move(*this);
}

void Grid::add_halo_layer()
{
  ++halo_depth_;
  std::vector<Exchange::Ghost> layer;
  for (CellIndex c = std::exchange(first_outer_, n_known()); c < n_known() && ranks_.size() > 1;
       ++c)
    for_each_side(c, [&](const CellSide &side) {
      const CellIndex global = side.is_part() ? cells_[c].parts[side.face].cells[side.part]
                                              : cells_[c].links[side.face].cell;
      if (global != no_cell && local_index(global) == no_cell) {
        layer.push_back({global, static_cast<CellIndex>(cells_.size() + layer.size())});
        halo_[global] = layer.back().local;
      }
    });
  // Doubling the room would keep as much again unused.
  if (const std::size_t n = cells_.size() + layer.size(); n > cells_.capacity())
    cells_.reserve(n + 4 * layer.size());
  cells_.resize(cells_.size() + layer.size());
  Exchange(ranks_, n_owned_, layer).update(cells_.data());
  // A displacement points into the memory of the rank that sent it.
  Leaves curved;
  for (const Exchange::Ghost &ghost : layer)
    if (cells_[ghost.local].geometry.is_curved())
      curved.push_back(cells_[ghost.local].key);
  trees_->fetch(ranks_, curved);
  for (const Exchange::Ghost &ghost : layer)
    if (Cell &cell = cells_[ghost.local]; cell.geometry.is_curved())
      cell.geometry = trees_->geometry(cell.key);
  measure_new_cells();
}

void Grid::measure_new_cells()
{
  centroids_.reserve(cells_.size());
  volumes_.reserve(cells_.size());
  for (std::size_t c = volumes_.size(); c < cells_.size(); ++c) {
    centroids_.push_back(cells_[c].geometry.centroid());
    volumes_.push_back(cells_[c].geometry.volume());
    if (domain().is_revolved)
      circumferences_.push_back(cells_[c].geometry.mean_circumference());
  }
}

Exchange Grid::exchange_for(std::vector<CellIndex> cells) const
{
  std::erase_if(cells, [this](const CellIndex cell) { return owns(cell); });
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  std::vector<Exchange::Ghost> ghosts;
  ghosts.reserve(cells.size());
  for (const CellIndex cell : cells)
    ghosts.push_back({cells_[cell].global, cell});
  return {ranks_, n_owned_, ghosts};
}

Exchange Grid::exchange_for_neighbours() const
{
  std::vector<CellIndex> cells;
  for (CellIndex c = n_owned_; c < n_known(); ++c)
    for_each_neighbour(c, [&](const CellIndex other) {
      if (owns(other))
        cells.push_back(c);
    });
  return exchange_for(std::move(cells));
}
} // namespace wavefan
