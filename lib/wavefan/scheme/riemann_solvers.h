#pragma once

#include <wavefan/input/parameters.h>
#include <wavefan/physics/equations.h>
#include <wavefan/riemann/numerical_flux.h>
#include <wavefan/riemann/vertex_solver.h>

#include <memory>

namespace wavefan
{
/// When a scheme uses a vertex solver.
enum class Vertices
{
  none,
  if_named,
  by_default ///< the step that the case asks for is stable only with one
};

/// Those that the subsection Scheme names, and the positive ones to fall back on.
struct RiemannSolvers
{
  /// The equations must outlive it.
  RiemannSolvers(const Parameters &scheme, const Equations &equations, Vertices vertices);

  std::unique_ptr<const VertexSolver> vertex_solver; ///< may be none
  bool is_vertex_solver_named;
  std::unique_ptr<const NumericalFlux> flux;
  std::unique_ptr<const VertexSolver>
      positive_vertex_solver; ///< none with non-conservative products
  std::unique_ptr<const NumericalFlux> positive_flux;

  /// Whether `flux` gives way to the positive one inside strong shocks; see ShockSensor.
  bool blends_at_shocks;

  bool corrects_low_mach; ///< see SteadyFlux
};
} // namespace wavefan
