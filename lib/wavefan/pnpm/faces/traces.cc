#include <wavefan/pnpm/faces/traces.h>

namespace wavefan::pnpm
{
Traces::Traces(const Grid &grid, const std::vector<CellBatch> &batches, const BatchOrder &order,
               const FaceBatches &faces, const std::size_t length)
    : clusters_(grid.n_clusters()), rooms_(faces.spare_slot + 1, dropped)
{
  std::uint32_t n_rooms = first_received;
  for (std::uint32_t slot = grid.n_owned_sides(); slot < faces.spare_slot; ++slot)
    rooms_[slot] = n_rooms++;

  std::vector<Cluster> cluster_of_face(faces.spare_slot);
  for (const FaceBatch &batch : faces.batches)
    for (std::size_t lane = 0; lane < batch.n_faces; ++lane)
      cluster_of_face[batch.left.slots[lane]] = cluster_of_face[batch.right.slots[lane]] =
          batch.cluster;

  const Exchange all(grid.ranks(), grid.n_owned_sides(), faces.ghosts);
  for (unsigned k = 0; k < clusters_.size(); ++k) {
    clusters_[k] = {
        all.of_some([&](const std::uint32_t slot) { return cluster_of_face[slot] == k; },
                    [&](const std::uint32_t ghost) {
                      return cluster_of_face[grid.n_owned_sides() + ghost] == k;
                    }),
        n_rooms};
    for (const std::uint32_t slot : clusters_[k].exchange.items_to_send())
      rooms_[slot] = n_rooms++;
  }

  if (clusters_.size() > 1) {
    later_rooms_.assign(rooms_.size(), dropped);
    std::uint32_t n_later = dropped + 1;
    for (const CellBatch &batch : batches)
      for (const CellIndex cell : std::span(batch.cells).first(batch.is_on_rim ? batch.n_cells : 0))
        grid.for_each_side(cell, [&](const CellSide &side) {
          if (const std::uint32_t slot = grid.own_number(side);
              cluster_of_face[slot] < batch.cluster) {
            later_rooms_[slot] = n_later++;
            clusters_[batch.cluster].halved_slots.push_back(slot);
          }
        });
    later_values_ = CellTable(n_later, length);
  }

  // A rehearsal of the step.
  std::vector<std::uint32_t> vacant;
  const auto move_in = [&](const CellSide &side) {
    if (vacant.empty())
      vacant.push_back(n_rooms++);
    if (std::uint32_t &room = rooms_[grid.own_number(side)]; room == dropped) {
      room = vacant.back();
      vacant.pop_back();
    }
  };
  for (std::size_t turn = 0; turn < order.batches.size(); ++turn) {
    for (const CellIndex cell : batches[order.batches[turn]].cells)
      grid.for_each_side(cell, move_in);
    for (const FaceBatch &batch : faces.ready_in(turn)) {
      std::ranges::copy(rooms_of(batch.left.slots), std::back_inserter(vacant));
      if (!batch.boundary)
        std::ranges::copy(rooms_of(batch.right.slots), std::back_inserter(vacant));
    }
  }
  values_ = CellTable(n_rooms + 1, length);
}

void Traces::put_half(LaneIndices slots, const ConstPackBatch traces, const Span span)
{
  bool has_any = false;
  for (std::uint32_t &slot : slots) {
    const std::uint32_t later = later_rooms_[slot];
    has_any |= later != dropped;
    slot = span == Span::first_half && later != dropped ? rooms_[slot] : later;
  }
  if (has_any)
    (span == Span::first_half ? values_ : later_values_).scatter(slots, traces.all());
}

// No faster batch uses such a room before the face has been solved.
void Traces::move_on(const Cluster k)
{
  for (const std::uint32_t slot : clusters_[k].halved_slots)
    std::ranges::copy(later_values_[later_rooms_[slot]], values_[rooms_[slot]].begin());
}
} // namespace wavefan::pnpm
