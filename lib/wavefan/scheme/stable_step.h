#pragma once

#include <wavefan/scheme/source_step.h>

namespace wavefan
{
inline constexpr double no_limit = std::numeric_limits<double>::infinity();

/// The longest steps at CFL = 1 that each cause allows, in each lane.
struct StepLimits
{
  Pack waves = no_limit;
  Pack sources = no_limit;
  Pack boundaries = no_limit; ///< for the waves of prescribed states
  Pack anisotropy = no_limit; ///< for what signals exceed the cleaning waves by

  Pack explicit_sources = no_limit; ///< longer steps solve for them

  Pack diffusion = no_limit; ///< if it acted alone

  /// For stiff sources that are out of balance. Any step is stable, but neighbours that take
  /// different longer ones disagree on the way to the balance, and drive a false flow.
  Pack transients = no_limit;

  Pack of_cells() const { return min(with_diffusion(waves), sources); }

  /// For a cell that may step longer than others. All may take the common step.
  Pack of_local_step(const double common) const
  {
    return min(of_cells(), max(transients, Pack(common)));
  }

  /// The rates of waves and of diffusion add up.
  Pack with_diffusion(const Pack &step) const
  {
    return select(diffusion < no_limit, 1. / (1. / step + 1. / diffusion), step);
  }
};

/// What the CFL condition knows of cells, one in each lane. With the largest signal speed s_f
/// along the normal of each face f,
///   dt = courant |K| / (sum of |f| s_f).
/// Blocks have one entry for each axis, and take the largest term or the mean in place of the sum.
struct CflGeometry
{
  std::span<const Pack> areas;
  Pack inverse_volume = 1.;
  Pack courant = 1.;
  bool is_by_axes = false;
};

/// The stable step of all schemes.
class StableStep
{
public:
  /// Both must outlive it.
  StableStep(const Sources &sources, const Equations &equations)
      : has_sources_(sources.exist()), source_step_(sources, equations), steps_(3)
  {}

  /// `speeds` has a component for each entry of the geometry. The sources count if there are
  /// conserved states U for them: one for each cell, or those of one pack of cells at several
  /// points. No limit exceeds `longest`.
  StepLimits operator()(const CflGeometry &cell, ConstBatch speeds, ConstBatch U = {},
                        ConstBatch xt = {}, const Pack &longest = no_limit);

  /// Whether blocks take the mean.
  bool averages_axes = false;

private:
  bool has_sources_;
  SourceStep source_step_;
  Buffer steps_; ///< for each state: its step, that of explicit sources, and of transients
};
} // namespace wavefan
