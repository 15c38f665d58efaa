#include <wavefan/blocks/revolution/ring_tables.h>

#include <wavefan/blocks/profiles/stencils.h>

namespace wavefan::blocks
{
namespace
{
// Each column has its own radii, so that two blocks agree on the ghosts at the corner of a step.
void find_centroids(const Patch &patch, const double inner_radius, Fields &table)
{
  patch.with_ghosts().layer(1, 0).for_each([&](const Index3 &first) {
    const auto over_h = [&](const int row) {
      return patch.inverse_width[1][patch.at(moved(first, 1, row))];
    };
    double radius = inner_radius;
    for (int row = -patch.n_ghosts; row < 0; ++row)
      radius -= 1 / over_h(row);
    for (int row = -patch.n_ghosts; row < patch.n_zones + patch.n_ghosts; ++row) {
      radius = row == 0 ? inner_radius : radius;
      const double shift = centroid_shift_at(radius * over_h(row) + 0.5);
      const Offset i = patch.at(moved(first, 1, row));
      table[RingFits::centroid_shift][i] = shift;
      table[RingFits::over_radius_of_centroid][i] =
          12 * shift * over_h(row) / (1 + 12 * square(shift));
      radius += 1 / over_h(row);
    }
  });
}
} // namespace

const Fields &RingTables::operator()(const Patch &patch, const Block &block)
{
  const double inner_radius = block.inner_radius.value() * block.width[1];
  const auto key = patch.is_graded[1] ? std::pair(0., 0.) : std::pair(inner_radius, block.width[1]);
  const auto [entry, is_new] = tables_.try_emplace(key, patch.at, RingFits::n_entries);
  Fields &table = entry->second;
  if (!is_new && !patch.is_graded[1])
    return table;

  find_centroids(patch, inner_radius, table);
  patch.at.for_each_pack(patch.with_ghosts().grown_along(1, -1),
                         [&, up = patch.at.stride(1)](const Offset i) {
                           RingFits::tabulate(five_values(table[RingFits::centroid_shift], i, up),
                                              spacing_at(patch.inverse_width[1], i, up), table, i);
                         });
  return table;
}
} // namespace wavefan::blocks
