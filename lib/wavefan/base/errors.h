#pragma once

#include <stdexcept>
#include <string>

namespace wavefan
{
/// Input that cannot be run. The message gives the place, the cause and the remedy.
struct InputError : std::runtime_error
{
  using std::runtime_error::runtime_error;

  InputError(const std::string &place, const std::string &cause_and_remedy)
      : std::runtime_error(place + ": " + cause_and_remedy)
  {}
};

/// A run that began and cannot go on: the solution broke down, or a result cannot be written.
struct RunError : std::runtime_error
{
  using std::runtime_error::runtime_error;
};
} // namespace wavefan
