#pragma once

#include <wavefan/blocks/patch.h>
#include <wavefan/blocks/rectangles.h>

#include <map>

namespace wavefan::blocks
{
/// What depends on the radius in a revolved patch; RingFits lists it. The blocks of one row share a
/// table, unless the heights of their ghost zones may differ.
class RingTables
{
public:
  /// For the block whose widths the patch has. It holds until the next call.
  const Fields &operator()(const Patch &patch, const Block &block);

private:
  std::map<std::pair<double, double>, Fields> tables_; ///< by the inner radius and the height
};
} // namespace wavefan::blocks
