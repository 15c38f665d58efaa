#include <wavefan/pnpm/cleaning.h>

#include <wavefan/pnpm/stability.h>

#include <numbers>

namespace wavefan::pnpm
{
Cleaning::Cleaning(const Grid &grid, const std::vector<CellBatch> &batches,
                   std::map<Shape, CellKernel> &kernels, const Options options)
    : step_at_unit_speed_(std::numeric_limits<double>::infinity()), extent_(grid.extent())
{
  for (const CellBatch &batch : batches)
    step_at_unit_speed_ =
        min(step_at_unit_speed_,
            least_lane(kernels.at(batch.element->shape).step_at_unit_speed(batch)));
  grid.ranks().min({&step_at_unit_speed_, 1});

  // The waves cross sub-cells too.
  const std::vector<Shape> &shapes = grid.domain().shapes;
  for (const Shape shape : shapes)
    if (options.has_subcells())
      share_ = min(share_, subcell_limit(shape) / (subcells_per_edge(shapes, options.degrees) *
                                                   stability_limit(shape, options.degrees)));
}

// Critical damping of the longest wave, so that no error outlives a crossing.
double Cleaning::decay(const Ladder &ladder, const double dt) const
{
  return exp(-4 * std::numbers::pi * speed(ladder) * dt / extent_);
}
} // namespace wavefan::pnpm
