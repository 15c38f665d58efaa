#pragma once

#include <string>
#include <vector>

namespace wavefan
{
/// Three consecutive variables, primitive and conserved alike, that rotate as a vector.
struct VectorVariable
{
  std::string name; ///< of the field in ParaView
  unsigned first;
};

/// What a system calls its variables, and how they behave.
struct Variables
{
  std::vector<std::string> primitive; ///< as in expressions and tables
  std::vector<std::string> conserved; ///< their integrals, as in summary.json
  std::vector<VectorVariable> vectors = {};
  std::vector<unsigned> positive = {}; ///< the primitive variables that must stay above zero
};
} // namespace wavefan
