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

  bool has_subcells() const { return limiter && degrees.N > 0; }
};

/// Reads the keys N, M and Limiter of the subsection Scheme.
Options read_options(const Parameters &scheme);
} // namespace wavefan::pnpm
