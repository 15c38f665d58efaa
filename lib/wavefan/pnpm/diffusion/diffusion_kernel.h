#pragma once

#include <wavefan/pnpm/diffusion/cell_diffusion.h>
#include <wavefan/pnpm/faces/faces.h>
#include <wavefan/pnpm/faces/mortars.h>
#include <wavefan/pnpm/reconstruction/boundary_sides.h>

namespace wavefan::pnpm
{
/// The part of a CellKernel that hands diffusion on to the faces, and takes their lifts back.
class DiffusionKernel
{
public:
  /// All must outlive it.
  DiffusionKernel(const Discretisation &cells, const Element &element, Terms &terms,
                  const CellDiffusion &inside);

  /// From the predictor's mean. Those of flat lanes are of the conserved `mean`, with no G, and a
  /// finite volume that does not resolve its coefficients passes over into that.
  void find_traces(const CellBatch &batch, const Mask<Pack> &is_flat, ConstPackBatch mean);

  /// The DiffusiveTraces of each face in turn.
  ConstPackBatch traces() const { return traces_; }

  void put_traces(const CellBatch &batch, Faces &faces, Span span);

  /// Adds the symmetric term of DiffusiveFaces, times a factor, to a residual of the element. Its
  /// part along the azimuth goes to the coefficients `sum`.
  void add_lifts(const CellBatch &batch, const Faces &faces, const Pack &factor, PackBatch residual,
                 std::span<Pack> sum);

private:
  PackBatch on_face(const unsigned f) const { return traces_.slice(f * n_traces_, n_traces_); }

  /// Takes the gradient along the normal out of G. What remains, such as the shear in a boundary
  /// layer, leaves undisturbed.
  void open(const BoundarySide &side);

  /// From 0 to 1, as a coefficient varies by a factor of 1.3 to 1.6 inside the cell. The gradient
  /// of a polynomial can then carry heat from cold to hot.
  Pack unresolved_share() const;

  void flatten(PackBatch traces) const;

  const Element &element_;
  const Diffusion &diffusion_;
  DiffusiveFaces &operator_;
  const CellDiffusion &inside_;
  std::span<const Turn> turns_;
  MortarTraces mortars_;
  std::size_t n_variables_, n_traces_;
  std::vector<std::vector<BoundarySide>> open_sides_; ///< of each batch

  bool limits_volumes_;
  Pack flatness_ = 0.;
  PackBuffer of_mean_, traces_, on_part_;
  PackBuffer normals_, change_, tensor_; // on one face; the last has the components of G
  PackBuffer lifted_, fluxes_;           // at the element's points
};
} // namespace wavefan::pnpm
