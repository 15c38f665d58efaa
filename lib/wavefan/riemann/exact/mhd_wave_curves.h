#pragma once

#include <wavefan/physics/mhd.h>

#include <complex>

namespace wavefan::internal
{
/// An MHD state along x. Transverse vectors are complex numbers, y + i z.
struct PlanarState
{
  double rho;
  double u;
  double p;
  std::complex<double> v;
  std::complex<double> B;
};

/// The states that one wave, running to the right, can leave behind it.
class MhdWaveCurves
{
public:
  enum class Family
  {
    fast,
    slow
  };

  struct Wave
  {
    PlanarState behind;
    double head_speed;
    double tail_speed;
  };

  MhdWaveCurves(const Mhd &mhd, const double B_x) : mhd_(mhd), B_x_(B_x) {}

  /// A shock for a positive strength, else a fan. Not a number past the end of the curve.
  Wave magnetosonic(Family family, const PlanarState &ahead, double strength) const;

  /// Turns the transverse field to this angle.
  Wave rotation(const PlanarState &ahead, double angle) const;

  Mhd::State<double> primitive(const PlanarState &state) const;

private:
  Wave shock(Family family, const PlanarState &ahead, double strength) const;
  Wave fan(Family family, const PlanarState &ahead, double strength) const;

  Mhd mhd_;
  double B_x_;
};
} // namespace wavefan::internal
