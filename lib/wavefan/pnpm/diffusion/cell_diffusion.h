#pragma once

#include <wavefan/pnpm/elements/cell_batch.h>
#include <wavefan/scheme/diffusive_faces.h>

namespace wavefan::pnpm
{
/// The diffusive flux inside a batch of cells, from the gradient of the polynomial through the
/// potentials at the element's points. It needs no neighbour, so the predictor stays local.
class CellDiffusion
{
public:
  /// All must outlive it.
  CellDiffusion(const Element &element, const Diffusion &diffusion, unsigned n_variables,
                std::span<const Turn> turns);

  /// The DiffusiveTraces of conserved states, at the element's points. They hold until the next
  /// call, and so do the gradients of their potentials along each axis.
  ConstPackBatch evaluate(const CellBatch &batch, ConstPackBatch states);
  ConstPackBatch gradients() const { return gradients_; }

  /// The mean of those over the step. q has the element's points at each time of a rule in turn.
  void average(const CellBatch &batch, ConstPackBatch q, const Quadrature &times);
  ConstPackBatch mean() const { return mean_; }

  ConstPackBatch G_of(const ConstPackBatch values) const
  {
    return DiffusiveTraces(diffusion_, values).G;
  }

  /// Takes factor G.a_d off the fluxes of all variables along each direction a_d. The directions
  /// are given at each point, or at one for all.
  void subtract(ConstPackBatch G, ConstPackBatch directions, const Pack &factor,
                PackBatch fluxes) const;

private:
  /// The gradient along the azimuth.
  void turn_potentials(const Rings &rings, ConstPackBatch V);

  const Element &element_;
  const Diffusion &diffusion_;
  std::span<const Turn> turns_;
  std::size_t dim_, n_directions_, n_variables_, n_; // the last counts the potentials
  PackBuffer values_, mean_;
  PackBuffer slopes_, gradients_; // of the potentials: along the reference directions, and the axes
};
} // namespace wavefan::pnpm
