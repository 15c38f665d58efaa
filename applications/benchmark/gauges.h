#pragma once

#include <wavefan/base/phase.h>
#include <wavefan/simulation/run.h>

#include <nlohmann/json.hpp>

namespace benchmark
{
using Json = nlohmann::ordered_json;

/// The core's peak arithmetic and its bandwidth to memory, each per second.
Json measure_core();

/// Nanoseconds for each face or vertex, with all solvers of a case's system.
Json time_solvers(const wavefan::RunRequest &request);

/// Runs a case, and gives the share of each phase in its steps.
Json sample_phases(const wavefan::RunRequest &request);

/// Runs a case, and counts the floating-point operations of one step. The case must last a few
/// milliseconds, and yet have small steps: the counted one is ten thousand times slower.
Json count_flops(const wavefan::RunRequest &request);

/// Runs a case, and counts what the first rank sends in its steps.
Json count_traffic(const wavefan::RunRequest &request);

inline bool is_in_step()
{
  return wavefan::activity().is_in_step;
}

/// Throws if the run fails.
wavefan::Summary run_quietly(const wavefan::RunRequest &request);
} // namespace benchmark
