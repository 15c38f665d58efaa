#pragma once

#include <wavefan/blocks/block_states.h>
#include <wavefan/blocks/fluxes.h>
#include <wavefan/scheme/beat.h>
#include <wavefan/scheme/cell_terms.h>

namespace wavefan::blocks
{
/// Gives a coarse block the fluxes and the electric fields of the finer ones, on the faces and
/// edges that they share: Berger & Colella (1989), Balsara (2001).
class LevelFluxes
{
public:
  /// All must outlive it.
  LevelFluxes(const Patch &patch, const BlockMesh &mesh, CellTerms &terms);

  /// Before a beat. The finer neighbours of blocks that are halfway keep what they gave so far.
  void begin(const Beat &beat);

  /// Keeps those of a block, if it touches another level.
  void keep(BlockIndex block, const Fluxes &fluxes);

  /// Whether a beat finds the last of the fluxes that a coarse block gets from finer ones.
  bool is_completed(const BlockIndex block, const Beat &beat) const
  {
    const Cluster k = mesh_.cluster(block);
    return !mesh_.finer(block).empty() && (beat.is_halved(k) ? beat.is_halfway(k) : beat.starts(k));
  }

  /// Collective. Changes the new states of those blocks by the difference. It may be done again
  /// after some blocks have got other fluxes.
  void correct(const Beat &beat, BlockStates &states);

private:
  /// The faces of a block's side. They have index 0 along the axis.
  Box side(const unsigned axis) const { return patch_.zones.layer(axis, 0); }
  Box edges(const Plane &plane) const { return patch_.zones.faces(plane.x).faces(plane.y); }

  /// On the side that has this face.
  Batch F(std::span<double> kept, unsigned axis, const Index3 &face) const;
  std::span<double> E(std::span<double> kept, const Plane &plane) const;

  /// What a fine block has kept, as a mean over the step of the coarse one. It holds until the next
  /// call.
  std::span<double> mean_of_fine(const LevelInterface &interface, const Beat &beat);

  /// Turns all that a coarse face and one of its halves have into the flux that the coarse zone
  /// sees there: with its half of the product, and the path from its own state to the one that met
  /// the half.
  void see_from_coarse(ConstBatch own, ConstBatch half, unsigned axis, bool is_upper,
                       Batch flux) const;

  void correct_zones(const LevelInterface &interface, std::span<double> of_fine, unsigned axis,
                     double dt, Batch U);
  void correct_faces(const LevelInterface &interface, std::span<double> of_fine, const Plane &plane,
                     double dt, BlockStates &states);

  const Patch &patch_;
  const BlockMesh &mesh_;
  CellTerms &terms_;
  std::size_t n_on_sides_;
  CellTable kept_, first_halves_;
  std::vector<double> mean_;
  std::vector<Exchange> halos_; ///< of each cluster
};
} // namespace wavefan::blocks
