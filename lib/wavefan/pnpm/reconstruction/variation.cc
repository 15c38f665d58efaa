#include <wavefan/pnpm/reconstruction/variation.h>

#include <wavefan/pnpm/reconstruction/central_weno.h>

namespace wavefan::pnpm
{
Variation::Variation(const Discretisation &cells)
    : halo_(cells.grid), variations_(cells.grid.n_known(), cells.variables.n),
      own_(cells.variables.n), variation_(own_), least_(own_), most_(own_), crests_(own_)
{}

void Variation::update(CellTable &means, const Beat &beat, const std::span<const CellBatch> batches)
{
  const std::size_t n = own_.size();
  halo_.update(beat, means.data(), n);
  for (const CellBatch &batch : batches) {
    means.gather(batch.cells, own_);
    std::ranges::fill(variation_, 0.);
    for (const LaneIndices &neighbours : batch.neighbours)
      means.gather(
          neighbours, n,
          [own = own_.data(), most = variation_.data()](const std::size_t v, const Pack &u) {
            most[v] = max(most[v], abs(u - own[v]));
          });
    variations_.scatter(batch.cells, variation_);
  }
  halo_.update(beat, variations_.data(), n);
}

std::span<const Pack> Variation::crests(const CellBatch &batch)
{
  // The list of neighbours may be filled up with the cell itself, so that always counts.

  variations_.gather(batch.cells, least_);
  most_ = least_;
  for (const LaneIndices &neighbours : batch.neighbours)
    variations_.gather(neighbours, least_.size(), [&](const std::size_t v, const Pack &variation) {
      least_[v] = min(least_[v], variation);
      most_[v] = max(most_[v], variation);
    });
  // Beside a crest of second difference K they are K / 2 and 5 K / 2, and the modes 0.15 K or more.
  for (std::size_t v = 0; v < least_.size(); ++v)
    crests_[v] = 0.35 * size_of_crest(least_[v], most_[v], 6.5);
  return crests_;
}
} // namespace wavefan::pnpm
