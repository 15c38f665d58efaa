#pragma once

#include <vector>

namespace wavefan
{
struct GaussPoint
{
  double s;
  double weight;
};

/// The Gauss-Legendre rule on [0, 1], for code that does not link deal.II.
std::vector<GaussPoint> gauss_rule(unsigned n_points);
} // namespace wavefan
