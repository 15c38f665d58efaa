#pragma once

#include <wavefan/physics/mhd.h>
#include <wavefan/riemann/exact/solution.h>

namespace wavefan
{
/// The solution with regular waves: on each side of the contact a fast shock or fan, a rotation,
/// and a slow shock or fan (Torrilhon 2003). It has no intermediate shocks and no compound waves,
/// which schemes may show where the field reverses within a plane.
SimilaritySolution<Mhd> exact_solution(const Mhd &mhd, const Mhd::State<double> &W_L,
                                       const Mhd::State<double> &W_R);
} // namespace wavefan
