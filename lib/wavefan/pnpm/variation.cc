#include <wavefan/pnpm/variation.h>

#include <wavefan/pnpm/central_weno.h>

namespace wavefan::pnpm
{
Variation::Variation(const Grid &grid, const std::vector<CellBatch> &batches,
                     const std::size_t n_variables, Exchange halo)
    : batches_(batches), halo_(std::move(halo)), variations_(grid.n_known(), n_variables),
      own_(n_variables), found_(n_variables)
{}

void Variation::update(Records &means)
{
  const std::size_t n = own_.size();
  halo_.update(means[0], n);
  for (const CellBatch &batch : batches_) {
    means.gather(batch.cells, n, own_.data());
    std::ranges::fill(found_, 0.);
    for (const LaneIndices &neighbours : batch.neighbours)
      means.gather(neighbours, n,
                   [own = own_.data(), most = found_.data()](const std::size_t v, const Pack &u) {
                     most[v] = max(most[v], abs(u - own[v]));
                   });
    variations_.scatter(batch.cells, n, found_.data());
  }
  halo_.update(variations_[0], n);
}

const Pack *Variation::crests(const CellBatch &batch)
{
  // The list of neighbours may be filled up with the cell itself, so that always counts.
  Packs &least = found_, &most = own_;
  variations_.gather(batch.cells, least.size(), least.data());
  most = least;
  for (const LaneIndices &neighbours : batch.neighbours)
    variations_.gather(neighbours, least.size(), [&](const std::size_t v, const Pack &variation) {
      least[v] = min(least[v], variation);
      most[v] = max(most[v], variation);
    });
  // Beside a crest of second difference K they are K / 2 and 5 K / 2, and the modes 0.15 K or more.
  for (std::size_t v = 0; v < least.size(); ++v)
    found_[v] = 0.35 * size_of_crest(least[v], most[v], 6.5);
  return found_.data();
}
} // namespace wavefan::pnpm
