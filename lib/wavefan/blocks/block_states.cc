#include <wavefan/blocks/block_states.h>

namespace wavefan::blocks
{
Box region_of(const BlockShape &shape, const Index3 &way)
{
  Box region = shape.zones;
  for (unsigned d = 0; d < shape.dim; ++d)
    if (way[d] != 0) {
      region.lower[d] = way[d] < 0 ? -shape.n_ghosts : shape.n_zones;
      region.upper[d] = region.lower[d] + shape.n_ghosts;
    }
  return region;
}

BlockStates::BlockStates(const BlockShape &shape, const BlockIndex n_blocks)
    : shape_(shape), records_(n_blocks, n_values(shape))
{}

std::size_t BlockStates::n_values(const BlockShape &shape)
{
  return shape.n_variables * shape.zones.size() + shape.n_staggered * shape.zones.faces(0).size();
}

void BlockStates::gather(const Neighbourhood &around, Patch &patch) const
{
  const Batch to = patch.U.batch({});
  for_each_row_around(
      patch, around,
      [&](const BlockIndex block, const std::size_t first, const int n, const Offset place) {
        const ConstBatch from = U(block);
        for (unsigned v = 0, n_variables = shape_.n_variables; v < n_variables; ++v)
          copy_row(&from(v, first), n, &to(v, place));
      });

  // Upper blocks come later, and overwrite.
  for (unsigned d = 0; d < shape_.n_staggered; ++d)
    Neighbourhood::ways(shape_.dim).for_each([&](const Index3 &way) {
      const Box region = region_of(shape_, way).faces(d);
      if (around[way] != no_cell)
        region.for_each_row([&](const Index3 &row) {
          copy_row(b(around[way], d) + shape_.zones.faces(d).number(in_neighbour(shape_, way, row)),
                   region.length(0), patch.b[d].data + patch.at(row));
        });
    });
}

void BlockStates::take(const Patch &patch, const BlockIndex block)
{
  const auto take_box = [&](const Box &box, const ConstField from, double *to) {
    box.for_each_row([&](const Index3 &row) {
      copy_row(from.data + patch.at(row), box.length(0), to + box.number(row));
    });
  };
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    take_box(shape_.zones, patch.U[v], &U(block)(v, 0));
  for (unsigned d = 0; d < shape_.n_staggered; ++d)
    take_box(shape_.zones.faces(d), patch.b[d], b(block, d));
}
} // namespace wavefan::blocks
