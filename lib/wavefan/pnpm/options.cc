#include <wavefan/pnpm/options.h>

#include <fmt/format.h>

namespace wavefan::pnpm
{
Options read_options(const Parameters &scheme)
{
  const int N = scheme.integer("N", 0, {0, max_degree},
                               "The degree that each cell stores. 0 is finite volumes.");
  const int M = scheme.integer("M", std::max(N, 2), {0, max_degree},
                               "The degree that is reconstructed; the order is M + 1. M = N is "
                               "ADER-DG. The default is the larger of N and 2.");
  if (N > M)
    scheme.note_mistake("N", fmt::format("N = {0} is above M = {1}. Lower N to {1}, or raise M to "
                                         "{0}.",
                                         N, M));
  const std::string limiter =
      scheme.choice("Limiter", "auto", {"auto", "none"},
                    "auto uses WENO weights if N = 0, and falls back to first order where a state "
                    "would turn unphysical. none does neither.");
  return {{unsigned(N), unsigned(M)}, limiter == "auto"};
}
} // namespace wavefan::pnpm
