#pragma once

#include <wavefan/scheme/terms.h>

namespace wavefan::pnpm
{
/// What the sub-cells along some faces of a cell show to the other side, for each sub-face.
struct OuterLayer
{
  static std::size_t n_components(const Terms &terms, const unsigned dim)
  {
    const Diffusion *diffusion = terms.cells.diffusion();
    return 2 * terms.equations.n_variables() + 5 +
           (diffusion != nullptr ? DiffusiveTraces<double>::n_components(
                                       *diffusion, terms.cells.is_revolved() ? 3 : dim)
                                 : 0);
  }

  /// Before the step: the mean, and the way from the sub-cell's centre to the face.
  Batch means() const { return all.slice(0, {n_variables, StateForm::primitive}); }
  Batch reach() const { return all.slice(n_variables, 3); }
  Batch means_and_reach() const { return all.slice(0, n_variables + 3); }

  /// The state in the middle of the step, and the share of the positive flux that it asks for.
  Batch traces() const { return all.slice(n_variables + 3, {n_variables, StateForm::primitive}); }
  Batch shock() const { return all.slice(2 * n_variables + 3, 1); }

  /// If there are scalars; see bounded_flux().
  Batch allowances() const { return all.slice(2 * n_variables + 4, 1); }

  /// The DiffusiveTraces in the middle of the step, if there are any.
  Batch diffusion() const { return all.from_component(2 * n_variables + 5); }

  Batch all;
  std::size_t n_variables;
};
} // namespace wavefan::pnpm
