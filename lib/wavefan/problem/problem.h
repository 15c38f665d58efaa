#pragma once

#include <wavefan/problem/boundaries/boundary_conditions.h>
#include <wavefan/problem/equilibrium.h>
#include <wavefan/problem/revolution.h>
#include <wavefan/problem/sources.h>

#include <experimental/propagate_const>

namespace wavefan
{
/// What the user poses: dU/dt + div(F(U) - G(U, grad U)) + B(U) grad U = S(U, x, t), with its
/// initial and boundary data.
struct Problem
{
  /// Reads the subsections Equations, Initial state, Boundary NAME, Sources and Equilibrium.
  explicit Problem(const Parameters &root, const Callables &given = {});

  /// Collective. Fits the boundaries to a mesh, and the states to a scheme that resolves so many
  /// parts along a cell's edge. Throws InputError on all ranks.
  void place_on(const Grid &grid, double n_parts);

  std::experimental::propagate_const<std::unique_ptr<Equations>> equations;
  std::unique_ptr<const Diffusion> diffusion; ///< G, if there is any
  std::shared_ptr<StateFunction> initial_state;
  std::shared_ptr<StateFunction>
      stored_state; ///< if that only serves where Initial state/File does not
  BoundaryConditions boundaries;
  Sources sources;
  std::optional<EquilibriumSurvey> equilibrium; ///< after place_on(), if there is one

  std::vector<Turn> turns; ///< after place_on(); none unless the mesh is revolved

  /// What the run begins with.
  const StateFunction &start() const { return stored_state ? *stored_state : *initial_state; }

  bool is_revolved() const { return !turns.empty(); }

  /// The parts of the boundary whose fluxes will be asked for, face by face.
  std::set<unsigned> watched_parts;
  bool is_watched(const unsigned part) const { return watched_parts.contains(part); }

private:
  Parameters root_;
};
} // namespace wavefan
