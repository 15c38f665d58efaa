#include <wavefan/pnpm/reconstruction.h>

#include <wavefan/mesh/balance.h>
#include <wavefan/pnpm/bent_stencils.h>
#include <wavefan/pnpm/central_weno.h>
#include <wavefan/pnpm/fitter.h>

namespace wavefan::pnpm
{
namespace
{
/// What the cells of a grid can take from an earlier table.
class Heritage
{
public:
  Heritage(const Grid &grid, const FitTable *table)
      : table_(table), places_(grid.n_owned(), no_cell)
  {
    if (table == nullptr)
      return;
    renumbered_ = grid.locate(table->keys);
    for (CellIndex old = 0; old < table->places.size(); ++old)
      if (grid.owns(renumbered_[old]))
        places_[renumbered_[old]] = table->places[old];
  }

  bool has(const CellIndex cell) const { return places_[cell] != no_cell; }

  /// Fills those lanes that it has. Returns whether the halo holds their stencils.
  bool complete(const LaneIndices &cells, BatchFits &batch) const
  {
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      if (!has(cells[lane]))
        continue;
      const std::size_t old_batch = places_[cells[lane]] / n_lanes;
      const std::size_t old_lane = places_[cells[lane]] % n_lanes;
      const std::span<const FitView> fits = table_->fits[old_batch];
      for (std::size_t s = 0; s < fits.size() && fits[s].present[old_lane] > 0; ++s) {
        if (s == batch.fits.size())
          batch.fits.emplace_back(cells, 1, fits[s].matrix.n_rows);
        batch.fits[s].set_lane(lane, fits[s], old_lane, renumbered_.data());
      }
      batch.n_layers[lane] = table_->n_layers[old_batch][old_lane];
    }
    return std::ranges::all_of(batch.fits, [](const Fit &fit) {
      return std::ranges::all_of(fit.members, [](const LaneIndices &members) {
        return std::ranges::max(members) != no_cell;
      });
    });
  }

private:
  const FitTable *table_;
  std::vector<CellIndex> renumbered_;
  std::vector<std::uint32_t> places_;
};

/// Collective. For each owned cell, the steps across faces to one that changes, up to a limit.
std::vector<unsigned> distances_to(const std::vector<Change> &changes, const Grid &grid,
                                   const unsigned limit)
{
  std::vector<unsigned> distances(grid.n_known(), limit);
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    distances[c] = changes[c] == stays ? limit : 0;
  Vicinity vicinity(grid, face_neighbours(grid));
  for (unsigned round = 1; round < limit; ++round) {
    vicinity.halo.update(distances.data());
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      if (distances[c] > round)
        for (const CellIndex other : vicinity.around[c])
          distances[c] = min(distances[c], distances[other] + 1);
  }
  return distances;
}
} // namespace

Reconstruction::Reconstruction(Grid &grid, const std::vector<CellBatch> &batches,
                               const Degrees degrees, const Equations &equations, const bool weno,
                               const FitTable *earlier)
    : equations_(&equations), dim_(grid.dim()), M_(degrees.M),
      n_variables_(equations.n_variables()), n_stored_(n_modes(dim_, degrees.N)),
      n_modes_(n_modes(dim_, degrees.M)), table_(std::make_unique<FitTable>()),
      slopes_(max_sectors * dim_ * n_variables_), scales_(n_variables_),
      least_variations_(n_variables_), most_variations_(n_variables_)
{
  table_->fits.resize(batches.size());
  table_->n_layers.resize(batches.size());
  for (;; grid.deepen_halo()) {
    Fitter fitter(grid, degrees, weno);
    const Heritage heritage(grid, earlier);
    for (std::size_t b = 0; b < batches.size(); ++b) {
      if (!table_->fits[b].empty())
        continue;
      const LaneIndices &cells = batches[b].cells;
      std::optional<BatchFits> made =
          fitter.fit(cells, !lanes_where(cells, std::bind_front(&Heritage::has, &heritage)));
      if (!made || !heritage.complete(cells, *made))
        continue;
      std::vector<FitView> views;
      views.reserve(made->fits.size());
      for (const Fit &fit : made->fits) {
        views.push_back(fit.keep_in(table_->arena));
        stencil_data_.resize(max(stencil_data_.size(), fit.matrix.n_columns() * n_variables_));
      }
      table_->fits[b] = table_->arena.keep(views);
      table_->n_layers[b] = made->n_layers;
    }
    if (!grid.ranks().any(std::ranges::any_of(table_->fits, std::ranges::empty)))
      break;
  }
  if (weno && M_ >= 2 && dim_ > 1)
    bend_shares_ = bend_shares(grid, batches, table_->fits);
}

std::unique_ptr<FitTable> Reconstruction::hand_on(const Grid &grid,
                                                  const std::vector<CellBatch> &batches,
                                                  const std::vector<Change> &changes)
{
  std::array most_layers{0.};
  for (const LaneIndices &n_layers : table_->n_layers)
    most_layers[0] = max<double>(most_layers[0], std::ranges::max(n_layers));
  grid.ranks().max(most_layers);
  const std::vector<unsigned> distances = distances_to(changes, grid, unsigned(most_layers[0]) + 1);

  table_->places.assign(grid.n_owned(), no_cell);
  for (std::size_t b = 0; b < batches.size(); ++b)
    for (std::size_t lane = 0; lane < batches[b].n_cells; ++lane)
      if (const CellIndex cell = batches[b].cells[lane];
          distances[cell] > table_->n_layers[b][lane])
        table_->places[cell] = b * n_lanes + lane;
  for (CellIndex c = 0; c < grid.n_known(); ++c)
    table_->keys.push_back(grid[c].key);
  return std::move(table_);
}

std::vector<CellIndex> Reconstruction::halo_cells(const Grid &grid, const std::size_t batch) const
{
  std::vector<CellIndex> cells;
  for (const FitView &fit : table_->fits[batch])
    for (const LaneIndices &members : fit.members)
      std::ranges::copy_if(members, std::back_inserter(cells),
                           [&](const CellIndex cell) { return !grid.owns(cell); });
  return cells;
}

void Reconstruction::apply_fit(const FitView &fit, const Records &solution, const Pack *own,
                               Pack *result)
{
  const std::size_t n = n_variables_;
  const std::size_t length = n_stored_ * n;
  Pack *data = std::copy(own + n, own + length, stencil_data_.data());
  for (const LaneIndices &members : fit.members) {
    solution.gather(members, length, data);
    for (std::size_t v = 0; v < n; ++v)
      data[v] -= own[v];
    data += length;
  }
  multiply(fit.matrix, n, {stencil_data_.data(), 1, n}, {result, 1, n});
}

// The sector of a simplex is a face neighbour, and then the neighbours of that.
void Reconstruction::note_variation_of(const FitView &sector)
{
  const std::size_t n = n_variables_;
  const Pack *differences = stencil_data_.data();
  for (std::size_t v = 0; v < n; ++v) {
    Pack variation = abs(differences[v]);
    for (std::size_t j = 1; j < sector.members.size(); ++j)
      variation = max(variation, abs(differences[j * n + v] - differences[v]));
    where(sector.present > 0., least_variations_[v]) = min(least_variations_[v], variation);
    most_variations_[v] = max(most_variations_[v], variation);
  }
}

void Reconstruction::fit(const std::size_t batch, const Records &solution, Pack *modes)
{
  apply_fit(table_->fits[batch].front(), solution, modes, modes + n_stored_ * n_variables_);
}

void Reconstruction::limit(const std::size_t batch, const Records &solution, const Pack &shock,
                           const Pack *crests, Pack *modes)
{
  const std::span<const FitView> fits = table_->fits[batch];
  const std::size_t n_sectors = fits.size() - 1;
  const auto slopes = [&](const std::size_t s) { return &slopes_[s * dim_ * n_variables_]; };
  const bool finds_variations = crests == nullptr && M_ > 1;
  std::ranges::fill(least_variations_, std::numeric_limits<double>::infinity());
  std::ranges::fill(most_variations_, 0.);
  for (std::size_t s = 0; s < n_sectors; ++s) {
    apply_fit(fits[1 + s], solution, modes, slopes(s));
    if (finds_variations)
      note_variation_of(fits[1 + s]);
  }

  if (n_sectors == 0)
    return;
  equations_->scales(as_batch(modes, 1), as_batch(scales_.data(), 1));
  const bool is_bent = !bend_shares_.empty() && any_of(bend_shares_[batch] > 0.);
  std::array<SectorSlopes, max_sectors> sectors;
  for (std::size_t v = 0; v < n_variables_; ++v) {
    for (std::size_t s = 0; s < n_sectors; ++s) {
      sectors[s].present = fits[1 + s].present;
      sectors[s].is_inland = fits[1 + s].is_inland;
      for (std::size_t d = 0; d < dim_; ++d)
        sectors[s].modes[d] = slopes(s)[d * n_variables_ + v];
    }
    // The means of simplices lie unevenly round a crest.
    const Pack crest = finds_variations
                           ? size_of_crest(least_variations_[v], most_variations_[v], 12)
                       : crests != nullptr ? crests[v]
                                           : Pack(0.);
    Pack linear = shock;
    if (is_bent)
      linear =
          max(shock, bend_shares_[batch] * unresolved_share(modes + v, n_variables_, dim_, M_));
    blend_central_weno(modes + v, n_modes_, n_variables_, dim_, {sectors.data(), n_sectors},
                       smooth_variation(crest, scales_[v]), linear);
  }
}
} // namespace wavefan::pnpm
