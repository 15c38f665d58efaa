#pragma once

#include <wavefan/pnpm/subcells/rim.h>
#include <wavefan/pnpm/subcells/vertices.h>
#include <wavefan/problem/shock_cure.h>

namespace wavefan::pnpm
{
/// The MUSCL-Hancock scheme on the sub-cells of one cell of any shape, but for the fluxes through
/// its rim. It limits the slopes of the primitive variables.
class SubcellScheme
{
public:
  /// Both must outlive it.
  SubcellScheme(const SubcellLayout &layout, const Problem &problem);

  /// Fills the means and the reach of a rim from the cell's conserved states U.
  void show_means(const Geometry &cell, ConstBatch U, const Rim &rim) const;

  /// Advances U by the inner fluxes and the sources, into `result`, whose last component gets the
  /// volumes. It reads the means of `beyond`, and fills the traces of `rim`.
  void advance(const Geometry &cell, ConstBatch U, const Rim &beyond, bool at_first_order,
               double time, double dt, const Rim &rim, Batch result);

  /// Of the cell's sub-cells, until the next call.
  ConstField volumes(const Geometry &cell);

private:
  void load(ConstBatch U, const Rim &beyond);
  void make_flat(const ConstField &is_sound);

  template <Shape shape>
  void reconstruct();
  void predict(double time, double dt);
  void sense_shocks();
  void solve_inner_faces();

  /// Sets `rates_` to the sources of conserved states at a time.
  void find_sources(const Fields &states, double time);

  /// The same for the states that `rates_` alone give in the middle of a step.
  void find_sources_halfway(double time, double dt);

  /// Sets `change_` to dt times what each sub-cell gains: `rates_`, less its `outflow_` over V.
  void sum_outflow(double dt);

  const SubcellLayout &at_;
  const Problem &problem_;
  const Equations &equations_;
  unsigned n_variables_;
  SubcellGeometry geometry_;
  ShockCure cure_;
  std::optional<SubcellVertices> vertices_;

  Fields U_, W_, change_, shock_, is_sound_;                // for sub-cells
  Fields events_, rates_;                                   // for their sources
  Fields traces_, outflow_, verdicts_;                      // for sides
  Fields left_, right_, normals_, areas_, shares_, fluxes_; // for inner faces
};
} // namespace wavefan::pnpm
