#pragma once

#include <wavefan/analysis/samples.h>

namespace wavefan
{
/// The kinetic, the thermal and the magnetic energy, as far as a system has them. With the rest
/// mass of a relativistic fluid, they add up to its total.
class Energies
{
public:
  /// The equations must outlive it.
  explicit Energies(const Equations &equations);

  const std::vector<std::string> &names() const { return names_; }

  /// Adds the integral of each over some samples.
  void add(const Samples &samples, std::span<double> sums) const;

private:
  const Variables &variables_;
  bool has_thermal_;
  std::vector<std::string> names_;
};
} // namespace wavefan
