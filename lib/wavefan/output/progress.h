#pragma once

#include <chrono>
#include <optional>
#include <ostream>
#include <string>

namespace wavefan
{
class Stopwatch
{
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Reports time, step, speed and time left. It writes whole lines, a few dozen in a short run and
/// one a minute in a long one. It never redraws a line: under mpirun even a log file looks like a
/// terminal.
class Progress
{
public:
  struct State
  {
    std::size_t step;
    double time;
    double dt;
    double share_done;
    std::size_t cell_updates;
    std::optional<double> residual = {}; ///< of a steady run
  };

  Progress(std::ostream &log, const State &first) : log_(log), last_(first) {}

  /// Writes a line if one is due.
  void update(const State &now);

private:
  std::ostream &log_;
  Stopwatch stopwatch_;
  double last_seconds_ = 0;
  State last_;
};

/// "0.42 s", "3 min 20 s" or "2 h 05 min".
std::string describe_duration(double seconds);
} // namespace wavefan
