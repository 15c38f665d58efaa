#pragma once

#include <functional>
#include <optional>
#include <span>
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

/// Another way to give a primitive variable in a parameter file.
struct Substitute
{
  /// The key that may stand for it. With none, the variable always follows from the others.
  std::string key;
  unsigned variable;

  /// The variable, from a primitive state that has the key's value in its place.
  std::function<double(std::span<const double> state)> formula;
};

/// A quantity that snapshots show beside the primitive variables.
struct DerivedField
{
  std::string name;
  unsigned n_components;
  std::function<std::vector<double>(std::span<const double> primitive)> formula;
};

/// What a system calls its variables, and how they behave.
struct Variables
{
  std::vector<std::string> primitive; ///< as in expressions and tables
  std::vector<std::string> conserved; ///< their integrals, as in summary.json
  std::vector<VectorVariable> vectors = {};
  std::vector<unsigned> positive = {}; ///< the primitive variables that must stay above zero
  std::string admissible = "that the system admits"; ///< completes "Give a state"
  std::vector<Substitute> substitutes = {};
  std::vector<DerivedField> derived = {};

  /// Where Bx is. By, Bz and the cleaning potential psi follow it.
  std::optional<unsigned> magnetic_field = {};

  /// What users' primitive variables are larger by than those of the formulas; none if equal.
  std::vector<double> units = {};

  bool is_relativistic = false; ///< then Newton's gravity does not apply

  /// Throws InputError if the names and indices do not fit a system.
  void check(const std::string &system, std::size_t n_variables) const;
};
} // namespace wavefan
