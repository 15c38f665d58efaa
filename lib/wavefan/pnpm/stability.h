#pragma once

#include <wavefan/mesh/shape.h>
#include <wavefan/pnpm/options.h>

namespace wavefan::pnpm
{
/// The stable step, as a share of the first-order one: 2 |K| / (sum over the faces of |f| s_f),
/// where s_f is the largest signal speed along the face's normal.
double stability_limit(Shape shape, Degrees degrees);
} // namespace wavefan::pnpm
