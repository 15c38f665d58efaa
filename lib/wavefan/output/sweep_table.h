#pragma once

#include <wavefan/output/summary.h>

namespace wavefan
{
/// The runs of a sweep, each under the value that its key had.
using SweepResults = Named<Summary>;

/// For the screen: the first variable's errors, and their orders where the number of cells changes.
std::string sweep_as_text(const std::string &key, const SweepResults &runs);

/// The same with every variable, at full precision.
std::string sweep_as_csv(const SweepResults &runs);
} // namespace wavefan
