#pragma once

#include <array>
#include <atomic>

namespace wavefan
{
enum class Phase
{
  copies,
  reconstruction,
  predictor,
  faces,
  vertices,
  corrector,
  checks,
  limiter
};

inline constexpr std::array phase_names{"copies",   "reconstruction", "predictor", "faces",
                                        "vertices", "corrector",      "checks",    "limiter"};

/// What a run is busy with. Noting it costs one store, and the benchmark samples it.
struct Activity
{
  std::atomic<bool> is_in_step = false;
  std::atomic<Phase> phase = Phase::copies;
};

inline Activity &activity()
{
  static constinit Activity now;
  return now;
}

inline void enter(const Phase phase)
{
  activity().phase.store(phase, std::memory_order_relaxed);
}
} // namespace wavefan
