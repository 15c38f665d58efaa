#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/problem/problem.h>

// A solver that keeps contacts and shear sharp does not damp them along a shock either, and the
// shock breaks up: the carbuncle. So the faces of cells inside a strong shock pass over to the
// positive flux, after Quirk (1994).

namespace wavefan
{
/// Of a fluid whose primitive variable v is W(v).
template <typename State>
Pack total_pressure(const Variables &variables, const State &W)
{
  const std::optional<unsigned> B = variables.magnetic_field;
  return B ? W(4) + 0.5 * (square(W(*B)) + square(W(*B + 1)) + square(W(*B + 2))) : W(4);
}

/// Looks at the total pressures of a cell and its face neighbours.
class ShockSensor
{
public:
  explicit ShockSensor(const Pack &p) : least_(p), most_(p) {}

  void add(const Pack &p)
  {
    least_ = min(least_, p);
    most_ = max(most_, p);
  }

  /// The share of the positive flux that the cell asks for. It begins where they differ `onset`
  /// times, and is 1 where the excess over 1 is twice that.
  Pack share(const double onset = 2) const
  {
    return clip((most_ / least_ - onset) / (onset - 1), Pack(0.), Pack(1.));
  }

private:
  Pack least_, most_;
};

/// Gives fluxes their shares of the positive one.
class ShockCure
{
public:
  /// The problem must outlive it.
  explicit ShockCure(const Problem &problem)
      : positive_flux_(problem.positive_flux.get()), positive_(problem.equations->n_variables())
  {}

  void blend(Given given, ConstBatch left, ConstBatch right, ConstBatch normals, ConstBatch shares,
             Batch fluxes);

private:
  const NumericalFlux *positive_flux_;
  Packs positive_;
};
} // namespace wavefan
