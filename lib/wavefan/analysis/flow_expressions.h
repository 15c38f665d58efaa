#pragma once

#include <wavefan/analysis/samples.h>
#include <wavefan/input/expressions/expressions.h>

namespace wavefan
{
/// Formulas in x, y, z and t, in the primitive variables, in what follows from those at a point,
/// and in these derivatives: divergence of v, vorticity_x, _y and _z, and current_density_x, _y and
/// _z, which is curl B.
class FlowExpressions
{
public:
  /// The variables must outlive it.
  explicit FlowExpressions(const Variables &variables);

  /// Later formulas may use its name. A mistake is noted under the key.
  void add(const Parameters &section, const std::string &key, const std::string &formula,
           const std::string &name = "");

  std::size_t size() const { return n_formulas_; }
  bool has_input(const std::string &name) const { return std::ranges::count(names_, name) > 0; }
  bool use_derivatives() const;
  SampleNeeds needs(double time) const;

  /// A component for each formula. They hold until the next call.
  ConstBatch at(const Samples &samples, bool is_revolved) const;

private:
  /// In the order of `names_`.
  void find_derivatives(const Samples &samples, bool is_revolved, Batch derivatives) const;

  const Variables &variables_;
  std::vector<const DerivedField *> derived_;
  std::vector<std::string>
      names_; ///< the primitive variables, the derived ones, and the derivatives
  Expressions expressions_;
  std::size_t n_formulas_ = 0;
  mutable Buffer inputs_;
};
} // namespace wavefan
