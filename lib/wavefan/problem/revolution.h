#pragma once

#include <wavefan/physics/variables.h>

// In a body of revolution, y is the radius r and z the direction of the azimuth theta. Nothing
// depends on theta but the unit vectors, so
//   div F = dF_x/dx + dF_r/dr + (F_r + dF_theta/dtheta) / r.

namespace wavefan
{
/// A term of the derivative along theta: d a[to] / dtheta = sign a[from].
struct Turn
{
  unsigned to, from;
  double sign;
};

/// Each vector turns its radial component into the azimuthal one. Those of an equilibrium have no
/// flux, and are left out.
inline std::vector<Turn> turns_of(const Variables &variables)
{
  std::vector<Turn> turns;
  for (const VectorVariable &vector : variables.vectors)
    if (const unsigned r = vector.first + 1, theta = vector.first + 2; r < variables.n_given())
      turns.insert(turns.end(), {{r, theta, -1}, {theta, r, 1}});
  return turns;
}
} // namespace wavefan
