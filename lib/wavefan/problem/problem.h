#pragma once

#include <wavefan/problem/boundary_conditions.h>
#include <wavefan/problem/sources.h>
#include <wavefan/riemann/numerical_flux.h>
#include <wavefan/riemann/vertex_solver.h>

namespace wavefan
{
/// When a scheme uses a vertex solver.
enum class Vertices
{
  none,
  if_named,
  for_longer_steps, ///< unless there is a magnetic field, with which it gains none
  by_default        ///< the step that the case asks for is stable only with one
};

/// What a scheme is asked to solve, and with which Riemann solvers.
struct Problem
{
  /// Reads the subsections Equations, Initial state, Boundary NAME and Sources, and the solvers'
  /// keys in Scheme.
  Problem(const Parameters &root, Vertices vertices);

  /// Collective. Fits the boundaries to a mesh, and the states to a scheme that resolves so many
  /// parts along a cell's edge. Throws InputError on all ranks.
  void place_on(const Grid &grid, double n_parts);

  std::unique_ptr<Equations> equations;
  std::shared_ptr<StateFunction> initial_state;
  BoundaryConditions boundaries;
  Sources sources;

  std::unique_ptr<const VertexSolver> vertex_solver; ///< may be none
  bool is_vertex_solver_named;
  std::unique_ptr<const NumericalFlux> flux;

  /// To fall back on.
  std::unique_ptr<const VertexSolver> positive_vertex_solver;
  std::unique_ptr<const NumericalFlux> positive_flux;

  /// Whether `flux` gives way to the positive one inside strong shocks; see shock_cure.h.
  bool cures_shocks;

  /// Whether only the steady state matters, so that each cell may take a step of its own.
  bool is_steady = false;
};
} // namespace wavefan
