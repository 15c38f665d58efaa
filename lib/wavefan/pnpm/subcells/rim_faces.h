#pragma once

#include <wavefan/pnpm/subcells/rim.h>
#include <wavefan/problem/shock_cure.h>

#include <map>

namespace wavefan::pnpm
{
/// Brings the rims of two cells together, across ranks too, and solves the sub-faces between them.
/// A part of a split face has sub-faces as fine as the other side. Each shows the values of the
/// cell's own that holds it.
class RimFaces
{
public:
  /// The whole rim of an owned cell, if it has one in this step.
  using RimOf = std::function<std::optional<Rim>(CellIndex cell)>;

  /// Collective. The grid and the problem must outlive it.
  RimFaces(const Grid &grid, const Problem &problem, unsigned per_edge, RimOf rim_of);

  /// Collective. Fetches the rims that other ranks' cells show to ours, at the faces of troubled
  /// cells.
  void exchange(const std::function<bool(CellIndex)> &is_troubled);

  /// The means and the reach beyond each sub-face of a cell's rim. They hold until the next call.
  Rim beyond(CellIndex cell, double time);

  /// Both ranks at a face solve it from its left, so that they find the same flux.
  bool is_left(const CellSide &side) const;

  /// For each sub-face of a side, the one of its face that holds it.
  const std::vector<unsigned> &holders(const CellSide &side) const
  {
    return side.is_part() ? holders_[side.part] : orders_.front();
  }

  /// Calls take() for each owned side of a face, with the flux through each sub-face into the
  /// cell, times the step and the area; and with the largest jump of each variable.
  using TakeInflow =
      std::function<void(const CellSide &side, ConstBatch inflow, std::span<const double> jumps)>;
  void solve(const CellSide &side, double time, double dt, const TakeInflow &take);

private:
  using Order = std::vector<unsigned>;

  /// That of an owned part holds until the next call.
  Rim rim_on(const CellSide &side);

  /// Where each sub-face of a whole side is among those opposite it.
  const Order &order_beyond(const CellSide &side) const;

  void average_beyond_parts(CellIndex cell, std::uint8_t face, const Rim &outer);
  void mirror_at_boundary(const CellSide &side, double time, const Rim &outer);

  /// Sets normals_ and areas_.
  void measure(const Geometry &cell, unsigned face);
  void measure_curved(const Geometry &cell, unsigned face);

  /// From primitive states inside, the conserved ones in inside_ and in outside_.
  void apply_condition(const CellSide &side, ConstBatch primitive, double time);
  void find_boundary_flux(const CellSide &side, double time);
  void find_inner_flux(const CellSide &left, const CellSide &right);
  void find_flux(Given given, ConstBatch left, ConstBatch right, ConstBatch shares);
  void find_jumps();

  const Grid &grid_;
  const Problem &problem_;
  RimOf rim_of_;
  std::size_t n_variables_;
  std::vector<Geometry> sub_faces_;
  std::vector<Point> centres_;        ///< of the sub-faces, in the reference face
  std::size_t n_;                     ///< their number
  std::vector<Order> orders_;         ///< for each orientation
  const std::vector<Order> &holders_; ///< for each part
  ShockCure cure_;

  std::map<CellSide, std::uint32_t> ghost_of_side_;
  std::map<std::uint32_t, CellSide> facing_halo_; ///< by their own numbers
  std::vector<CellSide> facing_ghost_;
  Exchange exchange_;
  std::vector<double> ghosts_, outbox_, beyond_, on_part_, jumps_;

  /// For the sub-faces of one face.
  std::vector<double> storage_;
  Batch inside_, outside_, fluxes_, normals_, areas_, events_;
};
} // namespace wavefan::pnpm
