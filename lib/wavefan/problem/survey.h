#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/physics/equations.h>

#include <limits>

namespace wavefan
{
/// The stable steps and the minima of a solution, collected from its zones a pack at a time.
class Survey
{
public:
  /// The entries of least(). The steps are those at CFL = 1.
  enum Entry : std::size_t
  {
    step_of_waves,
    step_of_sources,
    step_of_boundaries,
    step_of_anisotropy, ///< for what signals exceed the cleaning waves by
    first_minimum       ///< and so on, for each variable that must stay positive
  };

  explicit Survey(const Equations &equations)
      : equations_(&equations), primitive_(equations.n_variables()),
        least_(first_minimum + equations.variables().positive.size(),
               std::numeric_limits<double>::infinity())
  {}

  /// Whether some zone will begin the next step on sub-cells.
  bool expects_trouble = false;

  /// What a pack of zones has to add, in the order of least().
  void assess(const Pack *means, const Pack &for_waves, const Pack &for_sources, Pack *values)
  {
    values[step_of_waves] = for_waves;
    values[step_of_sources] = for_sources;
    values[step_of_boundaries] = values[step_of_anisotropy] =
        std::numeric_limits<double>::infinity();
    equations_->to_primitive(as_batch(means, 1), as_batch(primitive_.data(), 1));
    const std::vector<unsigned> &positive = equations_->variables().positive;
    for (std::size_t i = 0; i < positive.size(); ++i)
      values[first_minimum + i] = primitive_[positive[i]];
  }

  template <typename Number>
  void add(const Number *values)
  {
    for (std::size_t i = 0; i < least_.size(); ++i)
      least_[i] = min(least_[i], Pack(values[i]));
  }

  void add_boundary(const Pack &stable_step)
  {
    least_[step_of_boundaries] = min(least_[step_of_boundaries], stable_step);
  }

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
