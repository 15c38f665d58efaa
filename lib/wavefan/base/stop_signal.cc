#include <wavefan/base/stop_signal.h>

#include <atomic>

namespace wavefan
{
namespace
{
std::atomic<bool> &was_signalled()
{
  static constinit std::atomic<bool> flag = false;
  return flag;
}
} // namespace

StopSignal::StopSignal()
{
  was_signalled() = false;
  struct sigaction note = {};
  note.sa_handler = [](int /*signal*/) { was_signalled() = true; };
  note.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < signals.size(); ++i)
    sigaction(signals[i], &note, &earlier_[i]);
}

StopSignal::~StopSignal()
{
  // A second signal, as from mpirun after the queue's own, must not cut the exit short.
  for (std::size_t i = 0; i < signals.size() && !was_signalled(); ++i)
    sigaction(signals[i], &earlier_[i], nullptr);
}

bool StopSignal::has_come()
{
  return was_signalled();
}
} // namespace wavefan
