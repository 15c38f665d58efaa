#pragma once

#include <wavefan/blocks/fluxes.h>
#include <wavefan/physics/diffusion.h>
#include <wavefan/problem/revolution.h>

namespace wavefan::blocks
{
/// Of the centres of some zones and of those below them.
inline Pack inverse_distance(const Patch &patch, const unsigned axis, const Offset zone)
{
  const ConstField over_h = patch.inverse_width[axis];
  if (!patch.is_graded[axis])
    return over_h(zone);
  const Pack below = over_h(zone - patch.at.stride(axis));
  return 2. * over_h(zone) * below / (over_h(zone) + below);
}

/// The diffusive flux through the faces of a patch, by central differences. The normal gradient is
/// the difference of a face's two zones, and the others are the means of theirs. The coefficients
/// have the weights of DiffusiveFaces.
class CentralFluxes
{
public:
  /// All must outlive it.
  CentralFluxes(const Patch &patch, const Diffusion &diffusion, std::span<const Turn> turns);

  /// Sets the fluxes through all faces of a box to -G. V must reach one zone further.
  void operator()(const Fields &V, const Box &box, Fluxes &fluxes);

  /// The derivative along axis k, at the lower faces of some zones along another axis.
  Pack slope_along_face(const ConstField &V, unsigned axis, unsigned k, Offset zone) const;

  /// In a revolved patch that also finds -G along the azimuth, as the mean of each zone's inner and
  /// outer face. It has a component for each variable.
  const Fields &azimuthal() const { return azimuthal_; }

private:
  void find_gradients(const Fields &V, unsigned axis, Run run);
  void turn_potentials(unsigned axis, Run run);

  const Patch &patch_;
  const Diffusion &diffusion_;
  std::span<const Turn> turns_;
  unsigned n_;                      ///< of potentials
  Fields at_faces_, gradients_, G_; // for one run
  Fields azimuthal_;
};
} // namespace wavefan::blocks
