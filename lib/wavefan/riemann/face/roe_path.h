#pragma once

#include <wavefan/physics/numerical_waves.h>
#include <wavefan/riemann/face/path.h>

namespace wavefan
{
/// The Roe-type flux of Dumbser & Toro (2011), eq. 3.6:
///   F = (F_L + F_R) / 2 - |integral of A(U_L + s (U_R - U_L)) ds| (U_R - U_L) / 2.
/// It keeps every steady jump, up to the error of the rule: an expansion shock too, since it has no
/// entropy fix. It is not positive. Where the mean matrix has complex eigenvalues it is Rusanov's.
struct RoePath
{
  static constexpr const char *name = "roe path";
  static constexpr const char *description = "the mean Jacobian along a path: no entropy fix";

  std::vector<GaussPoint> rule;

  explicit RoePath(const Parameters &scheme = {}) : rule(read_path_rule(scheme)) {}

  template <ConservationLaw System, typename Number>
  StateOf<System, Number> operator()(const System &system, const Side<System, Number> &L,
                                     const Side<System, Number> &R, const Vector3<Number> &n) const
  {
    const StateOf<System, Number> jump = R.U - L.U;
    JacobianOf<System, Number> A{};
    for (const auto &[s, weight] : rule)
      A = A + weight * jacobian(system, L.U + s * jump, n);
    return path_flux(system, L, R, n, abs(A) * jump);
  }
};
} // namespace wavefan
