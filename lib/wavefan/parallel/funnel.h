#pragma once

#include <wavefan/parallel/communicator.h>

#include <cstddef>

namespace wavefan
{
/// Groups consecutive ranks, so that only the first of each group need open a file.
class Funnel
{
public:
  Funnel(const Communicator &ranks, const unsigned most_groups)
      : ranks_(ranks), group_size_((ranks.size() + most_groups - 1) / most_groups)
  {}

  /// The last group may be smaller.
  unsigned group_size() const { return group_size_; }
  unsigned n_groups() const { return (ranks_.size() + group_size_ - 1) / group_size_; }
  unsigned group() const { return ranks_.rank() / group_size_; }
  bool is_first() const { return ranks_.rank() % group_size_ == 0; }

  /// For the others of a group. It waits until the first takes them. No bytes end the stream.
  void send(std::span<const std::byte> bytes) const;

  /// For the first. Takes all that the others send, in their order.
  void receive(const std::function<void(std::span<const std::byte>)> &take) const;

private:
  Communicator ranks_;
  unsigned group_size_;
};
} // namespace wavefan
