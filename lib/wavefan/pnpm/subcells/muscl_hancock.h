#pragma once

#include <wavefan/pnpm/subcells/outer_layer.h>
#include <wavefan/pnpm/subcells/subcell_diffusion.h>
#include <wavefan/pnpm/subcells/vertices.h>

namespace wavefan::pnpm
{
/// The MUSCL-Hancock scheme on the sub-cells of one cell of any shape, but for the fluxes through
/// the cell's own faces. It limits the slopes of the primitive variables.
class MusclHancock
{
public:
  /// Both must outlive it.
  MusclHancock(const SubcellLayout &layout, Terms &terms);

  /// Fills the means, the reach and the allowances of a layer from the cell's conserved states U.
  void show_means(const Geometry &cell, ConstBatch U, double dt, const OuterLayer &layer);

  /// Advances U by the inner fluxes, the products and the sources, into `result`. It reads the
  /// means of `beyond`, and fills the traces of `layer`. Returns the sub-cells' volumes, as below.
  std::span<const double> advance(const Geometry &cell, ConstBatch U, const OuterLayer &beyond,
                                  bool at_first_order, double time, double dt,
                                  const OuterLayer &layer, Batch result);

  /// Lets stiff sources alone act on the physical ones of the cell's conserved states.
  void relax(const Geometry &cell, double time, double dt, Batch U);

  /// Of the cell's sub-cells, until the next call.
  std::span<const double> volumes(const Geometry &cell);

  /// See SubcellGeometry.
  double thinnest(const Geometry &cell)
  {
    geometry_.measure(cell);
    return geometry_.thinnest();
  }

private:
  void load(ConstBatch U);
  void find_xt(const Geometry &cell, double time);
  void find_allowances(double dt);
  void sense_shocks();
  template <Shape shape>
  void reconstruct();

  /// Moves the traces on by a time, and leaves the sources of that time.
  void predict(double dt);

  void make_unsound_flat();
  void solve_inner_faces();
  void bound_scalars();

  /// Takes the products between the centres and the traces off `sources_`.
  void add_products();
  void flatten_shores();
  Mask<Pack> is_collapsing_at(Offset i) const;

  /// Sets `azimuthal_` for the middle of the step, or for its start where a sub-cell is flat.
  void find_azimuthal_fluxes();

  /// Of some sides, which may be revolved.
  Pack circumference(const Offset side) const
  {
    return terms_.cells.is_revolved() ? geometry_.circumferences[0](side) : Pack(1.);
  }

  /// U + dt (sources_ - sum of outflow_ / volume - d azimuthal_ / dtheta / r).
  void advance_means(double dt, Fields &later) const;

  const SubcellLayout &at_;
  Terms &terms_;
  const Equations &equations_;
  bool can_collapse_;
  unsigned n_variables_;
  SubcellGeometry geometry_;
  std::optional<SubcellVertices> vertices_;
  std::optional<SubcellDiffusion> diffusion_;

  // For sub-cells. W_ goes on with the neighbours in other cells.
  Fields U_, W_, half_U_, half_W_, new_U_; // before the step, in its middle, and after it
  Fields xt_, sources_, azimuthal_, shock_, is_sound_;

  Fields traces_, outflow_, verdicts_;                          // for their sides
  Fields left_, right_, normals_, areas_, face_shock_, fluxes_; // for inner faces

  // With scalars, and with products.
  Fields allowances_;            // for sides
  Fields centres_, ends_, sums_; // conserved states, and what lies between them
};
} // namespace wavefan::pnpm
