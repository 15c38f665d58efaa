#pragma once

#include <wavefan/pnpm/face_parts.h>
#include <wavefan/pnpm/faces.h>
#include <wavefan/pnpm/predictor.h>
#include <wavefan/pnpm/space.h>

namespace wavefan::pnpm
{
/// The work of a step inside one batch of cells of one shape, and the memory for it.
class CellKernel
{
public:
  CellKernel(const Element &element, const Problem &problem, Options options);

  const Space &space() const { return space_; }

  /// If there are any, the caller moves them to each batch.
  CellSources *sources() { return sources_.get(); }

  /// The solution in the batch: stored coefficients, and room for the reconstructed ones.
  Packs solution;
  Packs mean;

  /// The values of the reconstructed `solution` at the element's points.
  const Pack *values(const CellBatch &batch);
  const Pack *stored_values(const CellBatch &batch);

  /// Leaves the stored `solution` alone in some lanes.
  void drop_reconstruction(const Mask<Pack> &lanes);

  /// Evolves the reconstructed `solution`, and finds its traces. With the limiter, those of a
  /// finite volume become its mean if one is not physical; these lanes are returned.
  Mask<Pack> predict(const CellBatch &batch, const Pack &dt);

  /// Indexed [face][variable][time][point].
  const Pack *traces() const { return traces_.data(); }

  /// Hands the traces to the faces, and adds the volume term of eq. 5.6 and the sources to
  /// `solution`.
  void pass_on(const CellBatch &batch, const Pack &dt, Faces &faces);

  /// For finite volumes: in some lanes, `solution` becomes `mean` plus the sources of that mean.
  void take_sources_of_mean(const CellBatch &batch, const Mask<Pack> &lanes, const Pack &dt);

  /// Adds the face term of eq. 5.6, times a pace, to `solution`, and updates `mean`.
  void correct(const CellBatch &batch, const Faces &faces, const Pack &pace);

  Mask<Pack> is_admissible(const Pack *states, std::size_t n_points);

  /// The largest stable step for `mean`.
  Pack stable_step(const CellBatch &batch);

  /// After that, the inverse steps for cleaning waves in all directions, and for what the signals
  /// exceed them by. They take the mean signal speed, and at least that of the flow: slower ones
  /// let noise grow.
  std::pair<Pack, Pack> rates_with_cleaning(const CellBatch &batch);

  /// The stable step for a wave of speed 1 in every direction.
  Pack step_at_unit_speed(const CellBatch &batch);

private:
  /// Calls visit(face, part, its traces) for the faces that are split in any lane.
  template <typename Visit>
  void for_each_part(const CellBatch &batch, const Visit &visit);

  /// For the speeds along the faces' normals, in scalars_.
  Pack step_for_speeds(const CellBatch &batch) const;

  const Element *element_;
  const Equations *equations_;
  Options options_;
  std::size_t n_variables_;
  double stability_limit_;
  Space space_;
  std::unique_ptr<CellSources> sources_;
  Predictor predictor_;
  Packs values_;
  Packs residual_;
  Packs traces_;
  PartTracer part_tracer_;
  Packs part_traces_; ///< indexed [face][part][variable][time][point]
  Packs scalars_;
};
} // namespace wavefan::pnpm
