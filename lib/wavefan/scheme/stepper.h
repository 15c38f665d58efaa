#pragma once

#include <wavefan/scheme/assessment.h>
#include <wavefan/scheme/beat.h>
#include <wavefan/scheme/troubled_cells.h>

namespace wavefan
{
/// The parts of one Beat, as a scheme provides them. Their order is attempt() and judge(), then
/// redo() and judge() while zones fail, and at last accept(). Only that changes the solution of a
/// cell, unless the beat is of a cycle.
class Stepper
{
public:
  /// Collective. Finds the fluxes at full order, and may flatten zones.
  virtual void attempt(const Beat &beat) = 0;

  /// Collective. Replaces the fluxes of the zones that have fallen back since.
  virtual void redo() = 0;

  /// Forms the candidate from the fluxes, lists the zones that fail, and assesses this rank's. May
  /// throw InputError for a boundary state. In a cycle it assesses only the clusters that the beat
  /// moves; see Assessment::include_per_beat().
  virtual Assessment judge() = 0;

  /// Repairs the candidate in the zones that have fallen so far.
  virtual void repair(Statistics &statistics) = 0;

  /// Collective. The candidate becomes the solution, in the clusters whose step ends. The caller
  /// sets `assessment` for it.
  virtual Outflow accept() = 0;

  // For a cycle.
  /// Keeps a copy of the solution, and goes back to that.
  virtual void remember() = 0;
  virtual void recall() = 0;

  /// Of a cell as `troubled` counts them.
  virtual Cluster cluster_of(std::size_t cell) const = 0;

  /// Of all this rank's cells, after the last beat.
  virtual Assessment assess_all() const = 0;

  bool has_earlier_trouble =
      false; ///< whether a zone of any rank may have fallen in an earlier beat

  bool has_stiff_sources = false; ///< the caller sets it before an attempt; see CellTerms
  TroubledCells troubled;
  Assessment assessment; ///< of the solution, on all ranks

protected:
  Stepper(TroubledCells troubled, const Variables &variables)
      : troubled(std::move(troubled)), assessment(variables)
  {}
  ~Stepper() = default;
};
} // namespace wavefan
