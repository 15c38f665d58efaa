#pragma once

#include <wavefan/base/parameters.h>
#include <wavefan/physics/equations.h>
#include <wavefan/problem/expressions.h>

#include <span>

namespace wavefan
{
/// A state as a function of place and time, from a subsection with an expression for each
/// primitive variable. An event is the four components x, y, z and t.
class StateFunction
{
public:
  StateFunction(const Parameters &section, const Equations &equations);

  void primitive(ConstBatch events, Batch values) const;
  void conserved(ConstBatch events, Batch states) const;

  /// The same, but throws InputError, with the key and the event, if a state is not physical.
  void checked_conserved(ConstBatch events, Batch states) const;

private:
  Parameters section_;
  const Equations *equations_;
  Expressions expressions_;
  std::vector<std::string> keys_; ///< that give each variable; empty if it follows from the others
  std::vector<std::size_t> formula_of_variable_;
  std::vector<const Substitute *> substitutes_;
};

/// "rho = 1, vx = 0, ...", for messages.
std::string describe_state(const Variables &variables, std::span<const double> primitive);
} // namespace wavefan
