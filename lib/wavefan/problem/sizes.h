#pragma once

#include <wavefan/physics/equations.h>

#include <algorithm>

namespace wavefan
{
/// For each conserved variable, the size against which a change of it is small or large, in its
/// own unit. Unlike Equations::scales() it does not vanish at rest: with the fastest signal s, a
/// momentum is at least rho s, a field sqrt(rho) s and an energy rho s^2.
void find_sizes(const Equations &equations, ConstBatch states, Batch sizes);

/// The conserved variable with this name.
std::optional<unsigned> find_conserved(const Variables &variables, const std::string &name);

/// Whether the system has a deformation among its variables.
inline bool is_solid(const Variables &variables)
{
  return std::ranges::count(variables.primitive, "c11") > 0;
}
} // namespace wavefan
