#pragma once

#include <wavefan/pnpm/cell_kernel.h>
#include <wavefan/pnpm/reconstruction/forecasts.h>
#include <wavefan/pnpm/reconstruction/open_ends.h>
#include <wavefan/pnpm/reconstruction/reconstruction.h>
#include <wavefan/pnpm/state.h>
#include <wavefan/pnpm/steady/smooth_limiter.h>

namespace wavefan::pnpm
{
/// The right-hand side of the PNPM scheme of Dumbser & Toro (2011), eq. 5.6,
///   u_h(t + dt) = u_h(t) + dt R(u_h, dt),   R = volume term + face term,
/// where R is the mean over the step of
///   (1 / |K|) (integral over K of (grad phi . F + phi (S - B grad q_h)) - integral over its faces
///   of phi F*)
/// for each test function phi of a cell K. With dt = 0, q_h is w_h and R is the spatial residual.
class SpatialOperator
{
public:
  /// Collective. All must outlive it.
  SpatialOperator(const Discretisation &cells, Terms &terms, const FitTable &fits);

  /// Gets the kernel with w_h and q_h of a batch, and the lanes whose predictor has failed.
  using Visit = std::function<void(const CellBatch &, CellKernel &, const Mask<Pack> &failed)>;

  /// Collective. Reconstructs and predicts in each batch that starts its step, calls visit() for
  /// its volume term, and solves their faces. Cells that have `fallen` are taken as flat.
  void sweep(State &u, const TimeStep &step, const Visit &visit,
             const TroubledCells *fallen = nullptr);

  /// After a sweep. See CellKernel.
  void add_face_term(const CellBatch &batch, const Pack &factor, const std::span<Pack> sum)
  {
    kernel(batch).add_face_term(batch, faces_, factor, sum);
  }

  /// Collective. R(u_h, 0) = du_h/dt, as coefficients of the owned cells. It solves the faces anew.
  /// What a limiter takes from u_h decays in about a step, or nothing would settle it.
  void residual(State &u, double time, CellTable &rates);

  /// While this is set, nothing is reconstructed and the shocks stay where they were last found. So
  /// a cell's residual depends on its face neighbours alone.
  bool is_compact = false;

  /// None unless the options have it, and M > 0.
  SmoothLimiter *smooth_limiter() { return smooth_limiter_ ? &*smooth_limiter_ : nullptr; }

  /// What a sweep does for one batch before it visits it. Returns the lanes whose predictor fails.
  /// In the middle of its step a batch has lost its stencils, and goes by u_h alone.
  Mask<Pack> predict(const State &u, const CellBatch &batch, const TimeStep &step,
                     const Mask<Pack> &is_flat = Mask<Pack>(false));

  /// Collective. Calls take() with the values of w_h at the element's points, for the chosen
  /// batches. They are as the solution is, whether or not that suits the walls.
  void show(State &u, const std::function<bool(const CellBatch &)> &is_chosen,
            const std::function<void(const CellBatch &, ConstPackBatch)> &take);

  /// After a sweep: what the smooth limiter leaves of u_h.
  std::span<const Pack> limited(const State &u, const CellBatch &batch)
  {
    return reconstruct(u, batch, is_compact ? nullptr : &u.coefficients, /*heeds_walls=*/true).u();
  }

  CellKernel &kernel(const CellBatch &batch) { return kernels_.at(batch.element->shape); }
  Faces &faces() { return faces_; }

private:
  /// Collective. Finds the shocks and crests of a solution.
  void prepare(State &u, const Beat &beat);

  /// Collective. The part of a sweep for one cluster.
  void sweep_cluster(Cluster k, State &u, const TimeStep &step, const Visit &visit,
                     const TroubledCells *fallen);

  /// Gives the batch's kernel w_h, from the coefficients of its stencils. With none it is u_h.
  CellKernel &reconstruct(const State &u, const CellBatch &batch, const CellTable *stencils,
                          bool heeds_walls);

  /// Adds what the limiters have taken from u_h, over the step of its waves.
  void add_decay(const State &u, const CellBatch &batch, std::span<Pack> rates);

  const Discretisation &cells_;
  Terms &terms_;
  std::optional<Reconstruction> reconstruction_; ///< if N < M
  std::optional<ShockCells> shocks_;             ///< if N = 0; else shocks lie on sub-cells
  std::optional<SmoothLimiter> smooth_limiter_;
  std::optional<OpenEnds> open_ends_;
  std::optional<ScalarStocks> stocks_;
  std::map<Shape, CellKernel> kernels_;
  BatchOrder order_;
  Faces faces_;
  std::optional<Forecasts> forecasts_; ///< if N < M, and there are several clusters
  BatchState whole_, rates_;           // of one batch
};
} // namespace wavefan::pnpm
