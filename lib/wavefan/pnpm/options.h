#pragma once

#include <wavefan/base/parameters.h>

namespace wavefan::pnpm
{
inline constexpr unsigned max_degree = 5;

struct Degrees
{
  unsigned N; ///< stored
  unsigned M; ///< reconstructed
};

struct Options
{
  Degrees degrees;
  bool limiter;
  unsigned time_degree = degrees.M; ///< of the predictor; the order in time is one more

  bool has_subcells() const { return limiter && degrees.N > 0; }
};

int read_time_order(const Parameters &scheme);

/// Reads the keys N, M, Limiter and Time order of the subsection Scheme.
Options read_options(const Parameters &scheme);
} // namespace wavefan::pnpm
