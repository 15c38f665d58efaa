#pragma once

#include <functional>
#include <wavefan/base/cell_table.h>
#include <wavefan/parallel/exchange.h>
#include <wavefan/physics/equations.h>
#include <wavefan/scheme/statistics.h>

namespace wavefan
{
/// Counts through the zones of a rank's own cells in order, and then through those of a halo. In
/// pnpm each cell is one zone.
using ZoneIndex = std::size_t;

/// How far a zone has fallen back in one step, in the manner of a MOOD scheme.
enum class Fallback : std::uint8_t
{
  none,
  subcells,    ///< a cell with a polynomial takes the step on sub-cells
  flat,        ///< it is constant, and meets its neighbours with the usual flux
  first_order, ///< it is flat, and all its faces take the positive flux
  repair       ///< it stays near its old state, at the price of conservation
};

/// The fallback of each zone in the present step, and the zones whose candidates have failed.
class TroubledCells
{
public:
  struct Failure
  {
    ZoneIndex zone;
    std::vector<double> mean; ///< of its candidate
    Fallback next;
  };

  /// For so many cells, which are a rank's own and then those that `halo` fills. Without
  /// `may_fall_back`, the first failure ends the run.
  TroubledCells(std::size_t n_cells, std::size_t zones_per_cell, Exchange halo, bool may_fall_back);

  Fallback operator[](const ZoneIndex zone) const { return fallbacks_[zone]; }
  std::span<const Fallback> of_cell(const std::size_t cell) const
  {
    return std::span(fallbacks_).subspan(cell * zones_per_cell_, zones_per_cell_);
  }

  /// The lanes whose cells have fallen at least so far.
  Mask<Pack> lanes_from(Fallback least, const LaneIndices &cells) const;

  /// Before an attempt at a step.
  void reset();

  /// The same for some cells.
  using Choice = std::function<bool(std::size_t cell)>;
  void reset(const Choice &is_chosen);

  /// Unless it has fallen further.
  void flatten(ZoneIndex zone);

  /// Collective. Each zone that has failed takes its next fallback, or else this one.
  void fall_back(Fallback at_least);

  /// Counts the zones that have fallen, in the chosen ones of so many cells.
  void count(std::size_t n_cells, const Choice &is_chosen, Statistics &statistics) const;

  const bool may_fall_back;
  std::vector<Failure> failures;

private:
  std::size_t zones_per_cell_;
  Exchange halo_;
  std::vector<Fallback> fallbacks_;
  bool any_fell_ = false;
};
} // namespace wavefan
