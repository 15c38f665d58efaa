#pragma once

#include <wavefan/pnpm/faces/face_batch.h>

namespace wavefan::pnpm
{
/// The part of its cell's step that a trace is for. Only sides that face a faster cluster have
/// halves.
enum class Span
{
  whole,
  first_half,
  second_half
};

/// The predicted states on each side of each face, from its cell's turn until the face is solved.
/// Then their room goes to another side, so few are held at once and they stay in the cache.
class Traces
{
public:
  /// Collective. Each side has `length` values.
  Traces(const Grid &grid, const std::vector<CellBatch> &batches, const BatchOrder &order,
         const FaceBatches &faces, std::size_t length);

  /// Sides are given by their slots. What no face will read is dropped.
  void put(const LaneIndices &slots, const ConstPackBatch traces, const Span span)
  {
    if (span == Span::whole)
      values_.scatter(rooms_of(slots), traces.all());
    else
      put_half(slots, traces, span);
  }

  /// The second halves of a cluster take the place of the first.
  void move_on(Cluster k);

  /// Calls take(i, pack) for each value.
  template <typename Take>
  void get(const LaneIndices &slots, const Take &take) const
  {
    values_.gather(rooms_of(slots), values_.length(), take);
  }

  /// For the faces of a cluster, once all its outer batches have had their turn.
  void start_exchange(const Cluster k)
  {
    clusters_[k].exchange.start_with(values_[clusters_[k].first_sent].data(), values_.length());
  }
  void finish_exchange(const Cluster k)
  {
    clusters_[k].exchange.finish(values_[first_received].data());
  }

private:
  static constexpr std::uint32_t dropped = 0, first_received = 1;

  LaneIndices rooms_of(LaneIndices slots) const
  {
    for (std::uint32_t &slot : slots)
      slot = rooms_[slot];
    return slots;
  }

  void put_half(LaneIndices slots, ConstPackBatch traces, Span span);

  struct OfCluster
  {
    Exchange exchange;
    std::uint32_t first_sent = 0;
    std::vector<std::uint32_t> halved_slots = {};
  };

  std::vector<OfCluster> clusters_;
  std::vector<std::uint32_t> rooms_; ///< of each slot
  CellTable values_;
  std::vector<std::uint32_t> later_rooms_; ///< of each slot, if there are several clusters
  CellTable later_values_;
};
} // namespace wavefan::pnpm
