#include <wavefan/scheme/stable_step.h>

#include <wavefan/base/pack_loop.h>

namespace wavefan
{
StepLimits StableStep::operator()(const CflGeometry &cell, const ConstBatch speeds,
                                  const ConstBatch U, const ConstBatch xt, const Pack &longest)
{
  const bool takes_largest = cell.is_by_axes && !averages_axes;
  const Pack courant =
      cell.courant * double(cell.is_by_axes && averages_axes ? cell.areas.size() : 1);
  const auto sweep_at = [&](const PackCursor &at) {
    Pack sweep = 0.;
    for (std::size_t f = 0; f < cell.areas.size(); ++f) {
      const Pack through_face = cell.areas[f] * at.load(speeds, f);
      sweep = takes_largest ? max(sweep, through_face) : sweep + through_face;
    }
    return sweep;
  };
  const auto step_for = [&](const Pack &sweep) {
    return min(longest, courant / (sweep * cell.inverse_volume));
  };

  Pack largest = 0.;
  for_each_pack(speeds.size, [&](const PackCursor &at) { largest = max(largest, sweep_at(at)); });
  StepLimits limits{.waves = step_for(largest)};
  if (!has_sources_ || U.size == 0)
    return limits;

  steps_.resize(U.size);
  for_each_pack(U.size, [&](const PackCursor &at) {
    at.store(U.size == speeds.size ? step_for(sweep_at(at)) : limits.waves, steps_);
  });
  source_step_.limit(U, xt, steps_.slice(0, 1), steps_.slice(1, 1));
  limits.sources = least_in_lanes(steps_);
  limits.explicit_sources = least_in_lanes(steps_.from_component(1));
  source_step_.find_transients(steps_.slice(1, 1), steps_.slice(2, 1));
  limits.transients = least_in_lanes(steps_.from_component(2));
  return limits;
}
} // namespace wavefan
