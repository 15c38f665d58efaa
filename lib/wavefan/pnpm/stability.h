#pragma once

#include <wavefan/mesh/shape.h>
#include <wavefan/pnpm/options.h>

namespace wavefan::pnpm
{
/// The stable step, as a share of the first-order one: 2 |K| / (sum over the faces of |f| s_f),
/// where s_f is the largest signal speed along the face's normal.
double stability_limit(Shape shape, Degrees degrees);

/// The same for the sub-cell scheme, as a share of the sub-cells' first-order step.
double subcell_limit(Shape shape);

/// The most sub-cells along an edge, from N + 1 to 2N + 1, that need no shorter step than the
/// cells.
unsigned subcells_per_edge(const std::vector<Shape> &shapes, Degrees degrees);
} // namespace wavefan::pnpm
