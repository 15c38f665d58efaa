#pragma once

#include <wavefan/pnpm/state.h>
#include <wavefan/scheme/terms.h>

namespace wavefan::pnpm
{
/// Takes the place of WENO and of sub-cells in a steady residual, which Newton's method must be
/// able to differentiate. It draws w_h towards its mean,
///   w_h <- mean + theta (w_h - mean),
/// with three factors in theta:
/// - (1 + s^8)^(-1/8), for the density and then for the pressure. As in Persson & Peraire (2006), s
///   looks at that variable's modes: s^2 is the sum of their squares, each as a share of the mean
///   over what is allowed at its degree.
/// - (1 + (sigma / 0.03)^4)^(-1/4), where sigma is the compression(). That finds weak shocks.
/// - One that falls to 0 as the pressures of a cell and its neighbours part by a ratio of 3 to 8.
///
/// The first two only level off what they measure. Factors that fell more steeply would amplify a
/// change of the solution, and the iteration would stall.
class SmoothLimiter
{
public:
  /// Both must outlive it.
  SmoothLimiter(const Discretisation &cells, const Equations &equations);

  /// Collective. A system with no positive variable measures its first against its largest value.
  void calibrate(const CellTable &means);

  void apply(const CellBatch &batch, const Pack &pressure_ratio, std::span<Pack> w);

  /// A further factor for each owned cell; see SteadyEquations::calm().
  std::vector<double> ceilings;

private:
  /// The share by which the density rises along the flow through a cell, times 2 M^2 / (1 + M^2) at
  /// the Mach number M: slow flow has no shocks.
  Pack compression(const CellBatch &batch, ConstPackBatch density);

  const Discretisation &cells_;
  const Equations &equations_;
  std::vector<unsigned> watched_;
  double least_size_ = 0;
  std::map<Shape, Matrix<double>> to_shares_; ///< from values to modes over what is allowed
  PackBuffer mean_, values_, primitive_, shares_, slopes_;
};
} // namespace wavefan::pnpm
