#include <wavefan/blocks/block_scheme.h>

#include <wavefan/blocks/roughness.h>

#include <numeric>

namespace wavefan::blocks
{
std::vector<Feature> BlockScheme::features(Gauge &gauge, const double threshold)
{
  std::vector<Feature> found(mesh_.n_owned());
  const std::size_t n = patch_.zones.size();
  std::vector<double> values(patch_.n_variables * n);
  std::vector<double> speeds(n);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    gauge.read(solution_.U(block), {values.data(), n}, speeds.data());
    found[block].speed = std::ranges::max(speeds);
  }
  gauge.calibrate(mesh_.ranks());

  RoughnessMeter meter(patch_, equations_, gauge);
  for_each_patch(
      time_, [&](const BlockIndex block) { meter.measure(mesh_[block], threshold, found[block]); });
  return found;
}

unsigned BlockScheme::cost(const CellIndex cell) const
{
  return mesh_.finer(cell).empty() ? 10 : 14;
}

std::optional<Record> BlockScheme::merge(const CellIndex first)
{
  Record record(patch_.n_values());
  for (BlockIndex child = first; child < first + (1U << patch_.dim); ++child)
    restrict_child(patch_, solution_[child], mesh_.corner_of(child), record.data());
  const Batch U(record.data(), patch_.zones.size());
  take_field_from_faces(patch_, record.data(), U);

  return equations_.are_all_admissible(U) ? std::optional(std::move(record)) : std::nullopt;
}

// features() has filled the halo and the shadows.
Tally BlockScheme::split(const std::vector<Change> &changes, const TakeChildren &take)
{
  Tally tally(patch_.n_variables);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    if (changes[block] != splits)
      continue;
    fill_patch(block, time_);
    const std::size_t n_repaired = prolongation().find_children(mesh_.finer(block), solution_);
    std::vector<Record> children(1U << patch_.dim, Record(patch_.n_values()));
    for (Corner corner = 0; corner < children.size(); ++corner)
      prolongation().write(Box::cube(patch_.dim, 2 * patch_.n_zones), corner,
                           children[mesh_.child_at(block, corner).number()].data());

    tally.repaired_cells += n_repaired;
    for (unsigned v = 0; v < patch_.n_variables && n_repaired > 0; ++v) {
      const auto total = [&, n = patch_.zones.size()](const double *record) {
        return zone_volume(block) * std::reduce(record + v * n, record + (v + 1) * n);
      };
      double gain = -total(solution_[block]);
      for (const Record &child : children)
        gain += total(child.data()) / double(children.size());
      tally.repairs[v] += patch_.is_staggered(v) ? 0 : gain;
    }
    take(block, std::move(children));
  }
  return tally;
}
} // namespace wavefan::blocks
