#include <wavefan/pnpm/options.h>

#include <wavefan/problem/scheme_keys.h>

#include <fmt/format.h>

namespace wavefan::pnpm
{
Options read_options(const Parameters &scheme)
{
  const int N = read_stored_degree(scheme, max_degree);
  const int M = read_reconstructed_degree(scheme, std::max(N, 2), max_degree);
  if (N > M)
    scheme.note_mistake("N", fmt::format("N = {0} is above M = {1}. Lower N to {1}, or raise M to "
                                         "{0}.",
                                         N, M));
  return {{unsigned(N), unsigned(M)}, read_limiter(scheme)};
}
} // namespace wavefan::pnpm
