#pragma once

#include <array>
#include <csignal>

namespace wavefan
{
/// While it lives, the signals of a batch queue and of Ctrl-C are noted, and do not kill.
class StopSignal
{
public:
  StopSignal();
  StopSignal(const StopSignal &) = delete;
  StopSignal &operator=(const StopSignal &) = delete;
  ~StopSignal();

  /// To this process.
  static bool has_come();

private:
  static constexpr std::array signals{SIGTERM, SIGINT, SIGUSR1};
  std::array<struct sigaction, signals.size()> earlier_{};
};
} // namespace wavefan
