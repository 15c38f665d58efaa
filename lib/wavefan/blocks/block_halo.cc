#include <wavefan/blocks/block_halo.h>

#include <numeric>

namespace wavefan::blocks
{
template <typename Visit>
void BlockHalo::for_each_row(const Index3 &way, const Visit &visit) const
{
  const Box zones = region_of(shape_, way).shifted(way, -shape_.n_zones);
  const auto visit_rows = [&](const Box &box, const Box &stored, const std::size_t first) {
    box.for_each_row([&](const Index3 &row) { visit(first + stored.number(row), box.length(0)); });
  };
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    visit_rows(zones, shape_.zones, v * shape_.zones.size());
  for (unsigned d = 0; d < shape_.n_staggered; ++d)
    visit_rows(zones.faces(d), shape_.zones.faces(d), shape_.first_face(d));
}

BlockHalo::BlockHalo(const BlockShape &shape, const BlockMesh &mesh)
    : shape_(shape), whole_blocks_(mesh.halos_of_clusters())
{
  constexpr double most_ways = 12;
  if (mesh.has_levels() || mesh.ranks().size() == 1 ||
      most_ways * mesh.ranks().sum(mesh.n_owned()) > std::numeric_limits<std::uint32_t>::max())
    return;
  std::vector<std::uint32_t> global(mesh.n_real());
  std::iota(global.begin(), global.end(), mesh.ranks().count_before(mesh.n_owned()));
  whole_blocks_.clear();
  Exchange(mesh.halo()).update(global.data());

  for (unsigned n_axes = 1; n_axes <= shape.dim; ++n_axes) {
    std::vector<Index3> ways;
    Neighbourhood::ways(shape.dim).for_each([&](const Index3 &way) {
      if (std::ranges::count(way, 0) == 3 - n_axes)
        ways.push_back(way);
    });
    const auto n_ways = std::uint32_t(ways.size());

    Margins &margins = margins_.emplace_back();
    for_each_row(ways.front(), [&](std::size_t /*first*/, const int n) { margins.length += n; });
    std::vector<Exchange::Ghost> ghosts;
    for (BlockIndex block = 0; block < mesh.n_owned(); ++block)
      for (std::uint32_t w = 0; w < n_ways; ++w)
        if (const BlockIndex other = mesh.around(block)[ways[w]];
            other != no_cell && other >= mesh.n_owned()) {
          ghosts.push_back({global[other] * n_ways + w, std::uint32_t(ghosts.size())});
          margins.received.push_back({other, ways[w]});
        }
    margins.exchange = Exchange(mesh.ranks(), mesh.n_owned() * n_ways, ghosts);
    for (const std::uint32_t item : margins.exchange.items_to_send())
      margins.sent.push_back({item / n_ways, ways[item % n_ways]});
    margins.outbox.resize(margins.length * margins.sent.size());
    margins.inbox.resize(margins.length * margins.received.size());
  }
}

void BlockHalo::start(const BlockStates &states, const Beat &beat)
{
  for (unsigned k = 0; k < whole_blocks_.size() && beat.moves(k); ++k)
    states.start_exchange(whole_blocks_[k]);
  for (Margins &margins : margins_) {
    double *next = margins.outbox.data();
    for (const Margin &margin : margins.sent)
      for_each_row(margin.way, [&](const std::size_t first, const int n) {
        copy_row(&states[margin.block][first], n, std::exchange(next, next + n));
      });
    margins.exchange.start_with(margins.outbox.data(), margins.length);
  }
}

void BlockHalo::finish(BlockStates &states, const Beat &beat)
{
  for (unsigned k = 0; k < whole_blocks_.size() && beat.moves(k); ++k)
    states.finish_exchange(whole_blocks_[k]);
  for (Margins &margins : margins_) {
    margins.exchange.finish(margins.inbox.data());
    const double *next = margins.inbox.data();
    for (const Margin &margin : margins.received)
      for_each_row(margin.way, [&](const std::size_t first, const int n) {
        std::copy_n(std::exchange(next, next + n), n, &states[margin.block][first]);
      });
  }
}
} // namespace wavefan::blocks
