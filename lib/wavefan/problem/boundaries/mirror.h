#pragma once

#include <wavefan/physics/equations.h>

namespace wavefan
{
/// A wall or a plane of symmetry. They differ only where a magnetic field crosses them.
class Mirror
{
public:
  enum class Field
  {
    /// Or there is none. All vectors are reflected.
    along,

    /// To a conducting wall. There E = B x v has no tangential part, so the gas cannot slide.
    tied,

    /// A plane of symmetry, at right angles. The field is reflected as an axial vector.
    through,
    /// No plane, but the axis of a body of revolution. All vectors make half a turn.
    round_axis
  };

  /// The equations must outlive it.
  Mirror(const Equations &equations, const Field field) : equations_(&equations), field_(field) {}

  Field field() const { return field_; }

  /// The images of conserved states, for outward unit normals. It may not work in place.
  void reflect(ConstBatch states, ConstBatch normals, Batch images) const;

  /// Whether a variable has no flux, though the Riemann problem with the image may give it one.
  /// A scalar has no velocity that a mirror could turn, and a tied field is held by E = 0.
  bool seals(unsigned variable) const;

  /// Sets those fluxes to zero.
  void seal(Batch fluxes) const;

private:
  void tie(ConstBatch states, ConstBatch normals, Batch images) const;

  const Equations *equations_;
  Field field_;
};
} // namespace wavefan
