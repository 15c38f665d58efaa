#include <wavefan/blocks/levels/virtual_blocks.h>
#include <wavefan/scheme/shores.h>

namespace wavefan::blocks
{
namespace
{
/// `fine` and `coarse` are arrays over the same box, which is of faces if it has a `normal`.
void restrict_values(const BlockShape &shape, const Block &place,
                     const std::optional<unsigned> normal, const std::span<const double> fine,
                     const Corner corner, const std::span<double> coarse)
{
  Box all = shape.zones;
  Box half = Box::cube(shape.dim, shape.n_zones / 2);
  Box parts = Box::cube(shape.dim, 2);
  if (normal) {
    all = all.faces(*normal);
    half = half.faces(*normal);
    parts = parts.layer(*normal, 0);
  }

  const Box target = half.shifted(offset_of(corner), shape.n_zones / 2);

  half.for_each_row([&](const Index3 &row) {
    double *to = &coarse[all.number(target.lower) + all.number(row)];
    const double *first = &fine[2 * all.number(row)];
    std::fill_n(to, half.length(0), 0.);
    parts.for_each_row([&](const Index3 &part) {
      const double *from = first + all.number(part);
      const double share = place.circumference(2 * row[1] + part[1] + 0.5) /
                           (place.circumference(2 * row[1] + 1) * double(parts.size()));
      for (std::ptrdiff_t i = 0, n = half.length(0); i < n; ++i)
        to[i] += share * (normal == 0 ? from[2 * i] : from[2 * i] + from[2 * i + 1]);
    });
  });
}

std::vector<double> bed_with_level_banks(const BlockShape &shape, const std::span<const double> h,
                                         const std::span<const double> b)
{
  std::vector<double> levelled(b.size());
  const Box parts = Box::cube(shape.dim, 2);
  std::vector<double> depths(parts.size()), beds(parts.size());
  Box::cube(shape.dim, shape.n_zones / 2).for_each([&](const Index3 &coarse) {
    const auto zone = [&](const Index3 &part) {
      return 2 * shape.zones.number(coarse) + shape.zones.number(part);
    };
    parts.for_each([&](const Index3 &part) {
      depths[parts.number(part)] = h[zone(part)];
      beds[parts.number(part)] = b[zone(part)];
    });
    level_banks(depths, beds);
    parts.for_each([&](const Index3 &part) { levelled[zone(part)] = beds[parts.number(part)]; });
  });
  return levelled;
}
} // namespace

void restrict_child(const BlockShape &shape, const Block &place,
                    const std::span<const double> child, const Corner corner,
                    const std::span<double> parent)
{
  for (std::size_t v = 0; v < shape.n_variables; ++v)
    restrict_values(shape, place, std::nullopt, shape.zones_in(child)[v], corner,
                    shape.zones_in(parent)[v]);
  if (const auto fine = shape.zones_in(child); shape.bed)
    restrict_values(shape, place, std::nullopt,
                    bed_with_level_banks(shape, fine[shape.density], fine[*shape.bed]), corner,
                    shape.zones_in(parent)[*shape.bed]);
  for (unsigned d = 0; d < shape.n_staggered; ++d)
    restrict_values(shape, place, d, shape.faces_in(child, d), corner, shape.faces_in(parent, d));
}

void VirtualBlocks::fill(BlockStates &states, const Beat &beat, const FillPatch &fill_patch)
{
  for (const auto &[child, corner, parent] : mesh_.restrictions())
    if (beat.starts(mesh_.cluster(child)))
      restrict_child(shape_, mesh_[child], states[child], corner, states[parent]);

  // What a finer block needs of a coarse one depends on no block that is coarser still.
  for (BlockIndex block = 0; block < mesh_.n_owned(); ++block)
    if (!mesh_.finer(block).empty() && beat.moves(mesh_.cluster(block))) {
      fill_patch(block);
      prolong(block, states);
    }

  Exchange exchange = mesh_.virtual_exchange(beat);
  outbox_.clear();
  for (const std::uint32_t item : exchange.items_to_send())
    std::ranges::copy(states[mesh_.virtual_child(item >> shape_.dim, item % (1U << shape_.dim))],
                      std::back_inserter(outbox_));
  exchange.start_with(outbox_.data(), shape_.n_values());
  states.finish_exchange(exchange);
}

void VirtualBlocks::prolong(const BlockIndex block, BlockStates &states)
{
  Box needed = mesh_.finer(block).front().overlap(shape_, shape_.n_ghosts);
  for (const LevelInterface &interface : mesh_.finer(block))
    needed = hull(needed, interface.overlap(shape_, shape_.n_ghosts));
  prolongation_.find_ghosts(needed);

  for (const LevelInterface &interface : mesh_.finer(block))
    for (Corner corner = 0; corner < 1U << shape_.dim; ++corner)
      if (const BlockIndex child = mesh_.virtual_child(block, corner); child != no_cell)
        prolongation_.write(interface.overlap(shape_, shape_.n_ghosts), corner, states[child]);
}
} // namespace wavefan::blocks
