#include <wavefan/parallel/funnel.h>

#include <algorithm>

namespace wavefan
{
namespace
{
constexpr int funnel_tag = 7003;
}

// A cell of many zones may have more bytes than an int counts, so the length goes ahead.
void Funnel::send(std::span<const std::byte> bytes) const
{
  const int first = int(group() * group_size_);
  const std::uint64_t length = bytes.size();
  MPI_Ssend(&length, 1, MPI_UINT64_T, first, funnel_tag, ranks_.handle());
  for (std::size_t n = 0; !bytes.empty(); bytes = bytes.subspan(n)) {
    n = std::min<std::size_t>(bytes.size(), 1U << 30U);
    MPI_Send(bytes.data(), int(n), MPI_BYTE, first, funnel_tag, ranks_.handle());
  }
}

void Funnel::receive(const std::function<void(std::span<const std::byte>)> &take) const
{
  std::vector<std::byte> bytes;
  const auto next_from = [&](const int rank) {
    std::uint64_t length = 0;
    MPI_Recv(&length, 1, MPI_UINT64_T, rank, funnel_tag, ranks_.handle(), MPI_STATUS_IGNORE);
    bytes.resize(length);
    for (std::size_t done = 0, n = 0; done < length; done += n) {
      n = std::min<std::size_t>(length - done, 1U << 30U);
      MPI_Recv(&bytes[done], int(n), MPI_BYTE, rank, funnel_tag, ranks_.handle(),
               MPI_STATUS_IGNORE);
    }
    return length > 0;
  };

  const unsigned end = std::min(ranks_.rank() + group_size_, ranks_.size());
  for (unsigned rank = ranks_.rank() + 1; rank < end; ++rank)
    while (next_from(int(rank)))
      take(bytes);
}
} // namespace wavefan
