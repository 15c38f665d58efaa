#include <wavefan/pnpm/variation.h>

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

const Pack *Variation::least_around(const CellBatch &batch)
{
  // The list of neighbours may be filled up with the cell itself, so that always counts.
  variations_.gather(batch.cells, found_.size(), found_.data());
  for (const LaneIndices &neighbours : batch.neighbours)
    variations_.gather(neighbours, found_.size(),
                       [least = found_.data()](const std::size_t v, const Pack &variation) {
                         least[v] = min(least[v], variation);
                       });
  return found_.data();
}
} // namespace wavefan::pnpm
