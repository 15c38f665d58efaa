#include <wavefan/pnpm/options.h>

#include <wavefan/scheme/keys.h>

#include <fmt/format.h>

namespace wavefan::pnpm
{
int read_time_order(const Parameters &scheme)
{
  const std::string order =
      scheme.choice("Time order", "auto", {"auto", "3", "4", "5", "6"},
                    "For pnpm with N >= 2: the order in time is this or M + 1, whichever is less. "
                    "Their steps are so short that 3 seldom adds to the error, and it is faster.");
  return order == "auto" ? max_degree + 1 : std::stoi(order);
}

Options read_options(const Parameters &scheme)
{
  const int N = read_stored_degree(scheme, max_degree);
  const int M = read_reconstructed_degree(scheme, std::max(N, 2), max_degree);
  if (N > M)
    scheme.note_mistake("N", fmt::format("N = {0} is above M = {1}. Lower N to {1}, or raise M to "
                                         "{0}.",
                                         N, M));

  // With it, polynomials are far more apt to settle in a false state, and they need it less.
  if (N > 0)
    scheme.change_default("Low Mach correction", "false");

  const int time_degree = std::min(M, read_time_order(scheme) - 1);
  if (time_degree < M && N < 2)
    scheme.note_mistake("Time order", fmt::format("with N = {} the steps are too long for less "
                                                  "than M + 1. Set it to auto, or raise N to 2.",
                                                  N));
  return {{unsigned(N), unsigned(M)}, read_limiter(scheme), unsigned(time_degree)};
}
} // namespace wavefan::pnpm
