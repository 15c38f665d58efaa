#pragma once

#include <wavefan/base/batch.h>

namespace wavefan::pnpm
{
/// What the sub-cells along some faces of a cell show to the other side, for each sub-face.
struct Rim
{
  static std::size_t n_components(const std::size_t n_variables) { return 2 * n_variables + 4; }

  Batch all;
  std::size_t n_variables;

  /// Before the step: the primitive mean, and the way from the sub-cell's centre to the face.
  Batch means() const { return all; }
  Batch reach() const { return all.from_component(n_variables); }

  /// The primitive state in the middle of the step, and the share of the positive flux it asks for.
  Batch traces() const { return all.from_component(n_variables + 3); }
  Batch shock() const { return all.from_component(2 * n_variables + 3); }

  Rim part(const std::size_t first, const std::size_t n) const
  {
    return {all.part(first, n), n_variables};
  }
};
} // namespace wavefan::pnpm
