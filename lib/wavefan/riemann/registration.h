#pragma once

#include <wavefan/physics/equations_of.h>
#include <wavefan/riemann/face/hll.h>
#include <wavefan/riemann/face/hllc.h>
#include <wavefan/riemann/face/osher.h>
#include <wavefan/riemann/face/rusanov.h>
#include <wavefan/riemann/numerical_flux_of.h>
#include <wavefan/riemann/registry.h>

namespace wavefan
{
/// Lets cases of this system name this solver.
template <typename Solver, ConservationLaw System>
void register_flux(Registry &registry = Registry::instance())
{
  static_assert(SolverFor<Solver, System>);
  const auto make = [](const Equations &equations, const Parameters &options) {
    const System &system = static_cast<const EquationsOf<System> &>(equations).system();
    if constexpr (std::is_aggregate_v<Solver>)
      return std::make_unique<NumericalFluxOf<Solver, System>>(Solver{}, system);
    else
      return std::make_unique<NumericalFluxOf<Solver, System>>(Solver(options), system);
  };
  registry.add(
      Registry::Flux{Solver::name, Solver::description, typeid(EquationsOf<System>), make});
}

namespace internal
{
template <typename System, typename Solver, typename... Others>
void register_fluxes_that_fit(Registry &registry)
{
  if constexpr (SolverFor<Solver, System>)
    register_flux<Solver, System>(registry);
  if constexpr (sizeof...(Others) > 0)
    register_fluxes_that_fit<System, Others...>(registry);
}
} // namespace internal

/// Lets cases name this system, with each of the library's solvers that fits it.
template <ConservationLaw System>
void register_system(Registry &registry = Registry::instance())
{
  const auto make = [](const Parameters &parameters) {
    return std::make_unique<EquationsOf<System>>(System(parameters));
  };
  const char *preferred_flux = Hll::name;
  if constexpr (requires { System::preferred_flux; })
    preferred_flux = System::preferred_flux;
  registry.add(Registry::System{System::name, System::description, preferred_flux,
                                typeid(EquationsOf<System>), make});
  internal::register_fluxes_that_fit<System, Rusanov, Hll, Hllc, Osher>(registry);
}
} // namespace wavefan
