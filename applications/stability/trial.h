#pragma once

#include <string>
#include <vector>

namespace stability
{
/// Overrides, each "Section/Key=value". Later ones win.
using Keys = std::vector<std::string>;

Keys operator+(Keys first, const Keys &second);

/// The key that sets a variable to a value with faint noise on it.
std::string noisy(const std::string &variable, double value);

/// Lowers a CFL number until noise does not grow in the case that the keys describe, to within 2%.
/// Zero if no step will do. For pnpm it counts in the units of that scheme's table.
double lowered(const Keys &keys, double cfl, unsigned n_steps);
} // namespace stability
