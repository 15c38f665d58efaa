#pragma once

#include <wavefan/base/errors.h>
#include <wavefan/physics/system.h>

#include <functional>

namespace wavefan
{
/// The primitive state at x / t, for a jump at x = 0. An overload of
/// exact_solution(system, W_L, W_R) gives a system one; it throws InputError if it finds none.
template <typename System>
using SimilaritySolution = std::function<StateOf<System, double>(double xi)>;

inline const Point x_axis{1, 0, 0};
} // namespace wavefan
