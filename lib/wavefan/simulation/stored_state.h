#pragma once

#include <wavefan/input/parameters.h>
#include <wavefan/problem/callables.h>

namespace wavefan
{
/// Adds the state of Initial state/File, if that key is set. Each rank reads all of the file, when
/// it first needs a value; the state then throws InputError if it cannot be used.
Callables with_stored_state(const Parameters &root, Callables given);
} // namespace wavefan
