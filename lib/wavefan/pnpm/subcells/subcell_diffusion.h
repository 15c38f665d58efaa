#pragma once

#include <wavefan/pnpm/subcells/geometry.h>
#include <wavefan/pnpm/subcells/outer_layer.h>

namespace wavefan::pnpm
{
/// Diffusion between the sub-cells of one cell. Their potentials are linear, with slopes that are
/// not limited, and the penalty is the inverse distance between two centres. So the normal gradient
/// at a face is the difference of the two sub-cells over that distance.
class SubcellDiffusion
{
public:
  /// Both must outlive it.
  SubcellDiffusion(const SubcellLayout &layout, Terms &terms);

  /// Finds the DiffusiveTraces of all sides, and gives `layer` those of the outer ones. The slopes
  /// are those of the conserved states U; at first order there are none. The values are those of
  /// the middle of the step, where a sub-cell is sound.
  void find_traces(Shape shape, const SubcellGeometry &geometry, const Fields &U,
                   const Fields &half_U, const Fields &is_sound, const OuterLayer &beyond,
                   bool at_first_order, const OuterLayer &layer);

  /// Then: takes G* times the area off the outflow of the inner sides. The unit normals and the
  /// areas are those of the inner faces.
  void add_inner_fluxes(const SubcellGeometry &geometry, const Fields &normals, const Fields &areas,
                        Fields &outflow);

  /// Takes G off the sub-cells' fluxes along the azimuth.
  void subtract_azimuthal(Fields &fluxes) const;

private:
  template <Shape shape>
  void find_gradients(const SubcellGeometry &geometry);

  const SubcellLayout &at_;
  const Equations &equations_;
  const Diffusion &diffusion_;
  DiffusiveFaces &faces_;
  std::span<const Turn> turns_;
  unsigned dim_, n_directions_, n_, n_traces_; // n_ counts the potentials

  Buffer U_beyond_;
  Fields V_, half_V_, gradients_,
      G_;         // for sub-cells; V_ goes on with the neighbours in other cells
  Fields traces_; // for their sides
  Fields left_, right_, eta_, fluxes_; // for inner faces
};
} // namespace wavefan::pnpm
