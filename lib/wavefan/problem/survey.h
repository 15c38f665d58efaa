#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/physics/equations.h>

#include <limits>

namespace wavefan
{
/// The stable step and the minima of a solution, collected from its zones a pack at a time.
class Survey
{
public:
  explicit Survey(const Equations &equations)
      : equations_(&equations), primitive_(equations.n_variables()),
        least_(1 + equations.variables().positive.size(), std::numeric_limits<double>::infinity())
  {}

  /// Whether some zone will begin the next step on sub-cells.
  bool expects_trouble = false;

  /// What a pack of zones has to add, in the order of least().
  void assess(const Pack *means, const Pack &stable_step, Pack *values)
  {
    values[0] = stable_step;
    equations_->to_primitive(as_batch(means, 1), as_batch(primitive_.data(), 1));
    const std::vector<unsigned> &positive = equations_->variables().positive;
    for (std::size_t i = 0; i < positive.size(); ++i)
      values[1 + i] = primitive_[positive[i]];
  }

  template <typename Number>
  void add(const Number *values)
  {
    for (std::size_t i = 0; i < least_.size(); ++i)
      least_[i] = min(least_[i], Pack(values[i]));
  }

  void limit_step(const Pack &stable_step) { least_[0] = min(least_[0], stable_step); }

  /// The step, and then the least value of each variable that must stay positive.
  std::vector<double> least() const
  {
    std::vector<double> values;
    values.reserve(least_.size());
    for (const Pack &pack : least_)
      values.push_back(least_lane(pack));
    return values;
  }

private:
  const Equations *equations_;
  Packs primitive_;
  Packs least_;
};
} // namespace wavefan
