#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/riemann/numerical_flux.h>

#include <memory>

namespace wavefan
{
/// The solvers part the cleaning waves only for a MagnetisedFluid. For another magnetic system with
/// a `cleaning_speed`, this puts the same step in front of a solver. Others get the solver itself.
std::unique_ptr<const NumericalFlux> with_cleaning(Equations &equations,
                                                   std::unique_ptr<const NumericalFlux> solver);
} // namespace wavefan
