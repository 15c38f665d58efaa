#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/pnpm/state.h>

namespace wavefan::pnpm
{
/// Makes one of Newton's changes safe for the means of a batch.
///
/// The change is made in the primitive variables. In the conserved ones, the kinetic energy of its
/// velocity would come out of the pressure, which a fast flow then loses within a few iterations.
/// It is shortened so that no positive variable falls below half or rises above double, and the
/// velocity changes by at most half of the fastest signal.
class SafeChange
{
public:
  /// The equations must outlive it.
  explicit SafeChange(const Equations &equations);

  /// `next` comes as the old polynomials plus the whole change, whose largest share of any size is
  /// given. Returns the share of the change that it keeps.
  Pack operator()(const BatchState &old, const Pack &size_of_change, BatchState &next);

private:
  const Equations &equations_;
  PackBuffer U_, W_, change_of_W_, next_W_, speeds_, verdicts_;
};
} // namespace wavefan::pnpm
