// A flux of your own. Run it like wavefan: own_flux CASE.prm --set "Scheme/Flux=force"

#include <wavefan/wavefan.h>

using namespace wavefan;

/// Toro's FORCE: the mean of the Lax-Friedrichs and the Lax-Wendroff flux, here for the step that
/// the fastest wave at the face allows.
struct Force
{
  static constexpr const char *name = "force";
  static constexpr const char *description = "the mean of Lax-Friedrichs and Lax-Wendroff";

  template <ConservationLaw System, typename Number>
  StateOf<System, Number> operator()(const System &system, const Side<System, Number> &L,
                                     const Side<System, Number> &R, const Vector3<Number> &n) const
  {
    const Number s =
        max(system.speeds(L.W, n).largest_magnitude(), system.speeds(R.W, n).largest_magnitude());
    const StateOf<System, Number> U = 0.5 * (L.U + R.U - (R.F - L.F) / s);
    return 0.25 * (L.F + R.F - s * (R.U - L.U)) + 0.5 * system.flux(U, system.primitive(U), n);
  }
};

int main(const int argc, const char *const *argv)
{
  register_flux<Force, Euler<IdealGas>>();
  register_flux<Force, Mhd>();
  return run_command_line(argc, argv);
}
