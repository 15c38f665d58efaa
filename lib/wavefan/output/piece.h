#pragma once

#include <wavefan/analysis/diagnostics.h>
#include <wavefan/output/vtu.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// A rank's cells as a snapshot shows them, a few thousand at a time.
class Pieces
{
public:
  /// All must outlive it.
  Pieces(const Grid &grid, const Equations &equations, const Diagnostics &diagnostics,
         Scheme &scheme, const double time)
      : grid_(grid), equations_(equations), diagnostics_(diagnostics), scheme_(scheme), time_(time)
  {}

  /// With the fields of all.
  VtuPiece empty() const;

  /// Collective.
  void for_each(const std::function<void(const VtuPiece &)> &take) const;

private:
  /// Called before each cell is added.
  using MakeRoom = std::function<void()>;

  void add_polynomials(VtuPiece &piece, const MakeRoom &make_room) const;
  void add_subcells(const Samples &samples, const Polynomials::Subcells &subcells,
                    VtuPiece &piece) const;
  void add_zones(VtuPiece &piece, const MakeRoom &make_room) const;

  const Grid &grid_;
  const Equations &equations_;
  const Diagnostics &diagnostics_;
  Scheme &scheme_;
  double time_;
};
} // namespace wavefan
