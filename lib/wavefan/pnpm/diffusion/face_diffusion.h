#pragma once

#include <wavefan/pnpm/faces/side_table.h>
#include <wavefan/pnpm/faces/traces.h>
#include <wavefan/scheme/terms.h>

namespace wavefan::pnpm
{
/// The diffusive part of Faces. G* is linear in G and in the jump, so it is found once from their
/// means over the step. For N > 0 each side also gets a slot with its lift, times the face's area.
class FaceDiffusion
{
public:
  /// Collective. The terms and the faces must outlive it.
  FaceDiffusion(const Discretisation &cells, Terms &terms, const BatchOrder &order,
                const FaceBatches &faces);

  /// The cells put the mean of their DiffusiveTraces here.
  Traces traces;

  /// What the inviscid flux of a batch of faces was found from: at its points, for each flux time
  /// in turn. `from_left` is that of Faces.
  struct Points
  {
    ConstPackBatch left, right, normals, xt;
    std::span<const unsigned> from_left;
  };

  /// Takes G* off the fluxes at those points. At first order it is that between the states there,
  /// which are the cells' means.
  void subtract(const FaceBatch &batch, const Points &points, bool at_first_order,
                PackBatch fluxes);

  SideTable &lifts() { return lifts_; }
  const SideTable &lifts() const { return lifts_; }

  Batch lift(const std::uint32_t slot) { return as_batch(lifts_[slot], left_lift_.size); }

private:
  void take_means(ConstPackBatch states, PackBatch side) const;
  void find_boundary_potentials(unsigned part, const Points &points);
  void put_lifts(const FaceBatch &batch, std::span<const unsigned> from_left);

  const Diffusion &diffusion_;
  DiffusiveFaces &operator_;
  const FaceBatches &faces_;
  const Quadrature &times_;
  Packs penalties_; ///< of each batch
  SideTable lifts_;

  // For one batch of faces.
  PackBuffer left_, right_;
  PackBuffer V_star_, V_star_now_; // its mean over the step, and at one time
  PackBuffer eta_, flux_, left_lift_, right_lift_;
};
} // namespace wavefan::pnpm
