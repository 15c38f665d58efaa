#include <wavefan/blocks/block_scheme.h>

#include <wavefan/blocks/levels/roughness.h>
#include <wavefan/scheme/shores.h>

#include <numeric>

namespace wavefan::blocks
{
std::vector<Feature> BlockScheme::features(VariableScales &scales, const double threshold)
{
  std::vector<Feature> found(mesh_.n_owned());
  const Buffer W(patch_.primitive(), patch_.zones.size()), speeds(1, W.size);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    scales.read(solution_.U(block), W, speeds);
    found[block].speed = std::ranges::max(speeds[0]);
  }
  scales.calibrate(mesh_.ranks());

  RoughnessMeter meter(patch_, terms_.equations, scales);
  for_each_patch(
      [&](const BlockIndex block) { meter.measure(mesh_[block], threshold, found[block]); });
  return found;
}

// The levels are the clusters, so no speeds are needed.
std::vector<Pace> BlockScheme::paces() const
{
  std::vector<Pace> paces;
  paces.reserve(outcomes_.size());
  for (const Outcome &outcome : outcomes_)
    paces.push_back({least_lane(outcome.limits().of_local_step(assessment.stable_step())), 0, 1});
  return paces;
}

unsigned BlockScheme::cost(const CellIndex cell) const
{
  return mesh_.finer(cell).empty() ? 10 : 14;
}

std::optional<CellRecord> BlockScheme::merge(const CellIndex first)
{
  // The mean of water and dry land would stand above the water.
  if (terms_.equations.variables().bed) {
    double least = no_limit, most = 0;
    for (BlockIndex child = first; child < first + (1U << patch_.dim); ++child) {
      least = min(least, std::ranges::min(solution_.U(child)[patch_.density]));
      most = max(most, std::ranges::max(solution_.U(child)[patch_.density]));
    }
    if (most > 0 && is_shore(least, 1e-6 * most))
      return std::nullopt;
  }

  CellRecord record(patch_.n_values());
  for (BlockIndex child = first; child < first + (1U << patch_.dim); ++child)
    restrict_child(patch_, mesh_[child], solution_[child], mesh_.corner_of(child), record);
  const Batch U = patch_.zones_in(std::span(record));
  take_field_from_faces(patch_, record, U);

  return terms_.equations.are_all_admissible(U) ? std::optional(std::move(record)) : std::nullopt;
}

// features() has filled the halo and the virtual blocks.
Statistics BlockScheme::split(const std::vector<Change> &changes, const TakeChildren &take)
{
  Statistics statistics(patch_.n_variables);
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block) {
    if (changes[block] != splits)
      continue;
    fill_patch(block);
    const std::size_t n_repaired = prolongation().find_children(mesh_.finer(block), solution_);
    std::vector<CellRecord> children(1U << patch_.dim, CellRecord(patch_.n_values()));
    for (Corner corner = 0; corner < children.size(); ++corner)
      prolongation().write(Box::cube(patch_.dim, 2 * patch_.n_zones), corner,
                           children[mesh_.child_at(block, corner).number()]);

    statistics.repaired_cells += n_repaired;
    if (n_repaired > 0)
      for (unsigned v = 0; v < patch_.n_variables; ++v) {
        const auto total = [&](const std::span<const double> record) {
          const std::span values = patch_.zones_in(record)[v];
          return zone_volume(block) * std::reduce(values.begin(), values.end());
        };
        double gain = -total(solution_[block]);
        for (const CellRecord &child : children)
          gain += total(child) / double(children.size());
        statistics.repairs[v] += patch_.is_staggered(v) ? 0 : gain;
      }
    take(block, std::move(children));
  }
  return statistics;
}
} // namespace wavefan::blocks
