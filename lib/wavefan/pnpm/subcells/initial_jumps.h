#pragma once

#include <wavefan/pnpm/subcells/layout.h>
#include <wavefan/problem/problem.h>

namespace wavefan::pnpm
{
/// Whether the initial state jumps inside a cell, by more than is negligible for each variable. One
/// on a face does not count. `values` are the conserved states at the rule's points.
bool jumps_inside(const StateFunction &state, const Geometry &cell, const Quadrature &rule,
                  ConstBatch values, std::span<const double> negligible);

/// The means of the initial state on a cell's sub-cells. Throws InputError if it is not physical.
void average_on_subcells(const Problem &problem, const Geometry &cell, const SubMesh &mesh,
                         Batch means, unsigned degree = 3);
} // namespace wavefan::pnpm
