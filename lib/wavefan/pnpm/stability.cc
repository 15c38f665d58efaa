#include <wavefan/pnpm/stability.h>

namespace wavefan::pnpm
{
double stability_limit(const Shape, const Degrees degrees)
{
  return std::array{1., 0.33, 0.17, 0.1, 0.069, 0.045}[degrees.N];
}
} // namespace wavefan::pnpm
