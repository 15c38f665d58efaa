#pragma once

#include <wavefan/problem/scheme.h>

#include <filesystem>

namespace wavefan
{
/// The time series for ParaView: solution.pvd and its files.
class Snapshots
{
public:
  Snapshots(std::filesystem::path folder, const Grid &grid, const Equations &equations)
      : folder_(std::move(folder)), grid_(grid), equations_(equations)
  {}

  /// Collective. Adds a snapshot, unless the last one is of this time. Throws RunError.
  void write(Scheme &scheme, double time);

private:
  std::filesystem::path folder_;
  const Grid &grid_;
  const Equations &equations_;
  std::vector<std::pair<double, std::string>> written_;
};
} // namespace wavefan
