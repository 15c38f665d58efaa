#pragma once

#include <wavefan/base/buffer.h>

#include <functional>

namespace mu
{
class Parser;
struct SToken;
} // namespace mu

namespace wavefan
{
/// Runs the parser's own instructions on a whole batch of points, one instruction after the other.
/// The parser would decode them again for each point, and could not use SIMD.
class BatchFormula
{
public:
  /// Says which component of the batch holds the variable at an address.
  using ComponentOf = std::function<std::size_t(const double *variable)>;

  /// The parser must have compiled its formula, and must outlive it.
  BatchFormula(const mu::Parser &parser, const ComponentOf &component_of);

  void evaluate(ConstPackBatch variables, std::span<Pack> result) const;

private:
  /// The last results of a function of one argument, by a hash of that. On a Cartesian mesh most
  /// arguments come again and again.
  struct Memo
  {
    std::uint64_t argument;
    double result;
  };

  struct Instruction
  {
    const mu::SToken *token;
    std::size_t component; ///< if it reads a variable
    mutable std::vector<Memo> memos = {};
  };

  static void call_with_memos(const Instruction &instruction, std::span<double> values);

  /// Replaces the top rows of the stack, and returns the new height.
  std::size_t carry_out(const Instruction &instruction, ConstPackBatch variables,
                        std::size_t height) const;

  std::vector<Instruction> program_;
  mutable PackBuffer stack_;
};
} // namespace wavefan
