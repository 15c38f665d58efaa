#pragma once

#include <wavefan/problem/boundary_conditions.h>
#include <wavefan/riemann/numerical_flux.h>

namespace wavefan
{
/// What a scheme is asked to solve, and with which Riemann solvers.
struct Problem
{
  /// Reads the subsections Equations, Initial state and Boundary NAME, and the key Scheme/Flux.
  explicit Problem(const Parameters &root);

  std::unique_ptr<Equations> equations;
  std::shared_ptr<const StateFunction> initial_state;
  BoundaryConditions boundaries;
  std::unique_ptr<const NumericalFlux> flux;
  std::unique_ptr<const NumericalFlux> positive_flux;
};
} // namespace wavefan
