#pragma once

#include <wavefan/base/vector.h>

#include <memory>
#include <string>

namespace wavefan
{
/// Formulas in x, y, z and t that are evaluated in order. Later ones may use the names of earlier
/// ones.
class Expressions
{
public:
  Expressions();
  Expressions(Expressions &&) noexcept;
  Expressions &operator=(Expressions &&) noexcept;
  ~Expressions();

  /// Adds a formula and returns its index. Throws InputError with the cause and remedy alone.
  std::size_t add(const std::string &formula, const std::string &name = "");

  bool depend_on_time() const;

  void evaluate(const Point &x, double t) const;

  /// The value of one formula at the last evaluation.
  double operator[](std::size_t index) const;

private:
  struct Parsers;
  std::unique_ptr<Parsers> parsers_;
};
} // namespace wavefan
