#pragma once

#include <wavefan/blocks/patch.h>
#include <wavefan/blocks/profiles/ring_fits.h>
#include <wavefan/blocks/profiles/weno.h>

namespace wavefan::blocks
{
inline Vector<Pack, 5> five_values(const ConstField values, const Offset i, const Offset stride)
{
  return {values(i - 2 * stride), values(i - stride), values(i), values(i + stride),
          values(i + 2 * stride)};
}

inline Spacing<Pack> spacing_at(const ConstField inverse_width, const Offset i, const Offset stride)
{
  const Vector<Pack, 5> inverse = five_values(inverse_width, i, stride);
  return spacing_of(
      Vector<Pack, 5>::generate([&](const std::size_t k) { return inverse[2] / inverse[k]; }));
}

/// The Stencil of five values round the pack i along an axis, given to body().
template <typename Body>
void with_stencil(const Patch &patch, const Vector<Pack, 5> &values, const unsigned axis,
                  const Offset i, const Body &body)
{
  if (patch.is_revolved && axis == 1)
    body(Stencil(RingFits(values, patch.rings->batch({0, 0}), i)));
  else if (patch.is_graded[axis])
    body(Stencil(
        PlaneFits(values, spacing_at(patch.inverse_width[axis], i, patch.at.stride(axis)))));
  else
    body(Stencil(PlaneFits(values, even_spacing())));
}

/// At each pack i of a Box or a Run, calls body(i, the Stencil of some values along an axis).
template <typename Region, typename Body>
void for_each_stencil(const Patch &patch, const ConstField values, const unsigned axis,
                      const Region &region, const Body &body)
{
  const Offset stride = patch.at.stride(axis);
  const ConstField inverse_width = patch.inverse_width[axis];
  if (patch.is_revolved && axis == 1)
    patch.at.for_each_pack(region, [=, table = patch.rings->batch({0, 0})](const Offset i) {
      body(i, Stencil(RingFits(five_values(values, i, stride), table, i)));
    });
  else if (patch.is_graded[axis])
    patch.at.for_each_pack(region, [=](const Offset i) {
      body(i, Stencil(
                  PlaneFits(five_values(values, i, stride), spacing_at(inverse_width, i, stride))));
    });
  else
    patch.at.for_each_pack(region, [=](const Offset i) {
      body(i, Stencil(PlaneFits(five_values(values, i, stride), even_spacing())));
    });
}
} // namespace wavefan::blocks
