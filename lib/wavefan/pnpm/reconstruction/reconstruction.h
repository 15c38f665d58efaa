#pragma once

#include <wavefan/pnpm/reconstruction/central_weno.h>
#include <wavefan/pnpm/reconstruction/fit_table.h>
#include <wavefan/pnpm/reconstruction/shock_cells.h>
#include <wavefan/pnpm/reconstruction/variation.h>
#include <wavefan/pnpm/reconstruction/wall_lifting.h>

namespace wavefan::pnpm
{
/// Raises u_h of degree N to w_h of degree M > N, by least squares on a stencil. Finite volumes
/// with the limiter then blend that with linear fits on sectors, by central WENO.
class Reconstruction
{
public:
  /// Collective. All must outlive it.
  Reconstruction(const Discretisation &cells, const Problem &problem, const FitTable &fits);

  /// Collective. Before some batches of a new solution.
  void prepare(CellTable &means, const Beat &beat, std::span<const CellBatch> batches);

  /// `modes` comes with the batch's own u_h, and becomes w_h.
  void operator()(const CellBatch &batch, const CellTable &u, const NearbyShock &shock,
                  bool heeds_walls, PackBatch modes);

private:
  struct Depth
  {
    unsigned variable;
    Pack least = 0., most = 0.;
  };

  /// Also fills `stencil_data_`.
  void apply_fit(const FitView &fit, const CellTable &u, ConstPackBatch own, PackBatch result);

  void blend_in_sectors(const CellBatch &batch, const CellTable &u, const NearbyShock &shock,
                        PackBatch modes);

  /// Adds the fields of Variables::backgrounds to their variables, times a factor.
  void add_backgrounds(PackBatch modes, double factor) const;

  /// Central WENO for the variable v, from its modes and from the slopes of its sectors.
  void blend(std::span<const FitView> sectors, std::size_t v, ConstPackBatch slopes,
             PackBatch modes) const;

  /// The same for each wave of the modes, whose sum it leaves in `of_waves_`.
  void blend_each_wave(std::span<const FitView> sectors, const Vector3<Pack> &normal,
                       ConstPackBatch modes);

  /// After apply_fit() for that sector.
  void note_variation_of(const FitView &sector);

  const Equations &equations_;
  const FitTable &fits_;
  unsigned dim_, M_;
  std::size_t n_stored_;
  bool is_weno_;
  Packs bend_shares_;                  ///< of each batch, with WENO from M = 2 on
  std::optional<Variation> variation_; ///< simplices need none: their sectors show it
  std::optional<WallLifting> walls_;

  // For one batch. Entry (j, v) of the first two is of variable v.
  std::vector<Depth> depths_;                         ///< in the stencils; see shores.h
  PackBuffer stencil_data_;                           ///< for each column j of a fit
  PackBuffer slopes_;                                 ///< the linear modes of each sector in turn
  Packs scales_, least_variations_, most_variations_; // for each variable
  Packs smooth_variations_, linear_shares_;           // the same

  // Near shocks.
  PackBuffer changes_; ///< the modes, and then the sectors' slopes
  PackBuffer parts_;   ///< entry (change, wave and variable)
  PackBuffer of_waves_;
};
} // namespace wavefan::pnpm
