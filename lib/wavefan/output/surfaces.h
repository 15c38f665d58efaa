#pragma once

#include <wavefan/analysis/surface.h>
#include <wavefan/output/csv.h>
#include <wavefan/output/monitor_request.h>

namespace wavefan
{
/// surfaces.csv and surfaces.vtu: the state on some boundaries, and what the walls among them feel.
/// The table has a row for each point at which the scheme takes a flux.
class Surfaces
{
public:
  /// Collective. All must outlive it. It keeps the rows of an earlier run up to a step.
  Surfaces(const MonitorRequest &request, const std::filesystem::path &folder, const Grid &grid,
           const Problem &problem, std::optional<std::size_t> kept_until);

  /// Collective, right after a step. Throws RunError.
  void record(Scheme &scheme, std::size_t step, double time);

private:
  /// The columns from x on, and the same for a point with its conserved state.
  std::vector<std::string> names() const;
  std::vector<double> values_at(const SurfacePoint &point, unsigned part,
                                const std::vector<double> &state, double time) const;

  /// From the corners of each piece, and its values.
  void write_vtu(const std::vector<std::span<const double>> &pieces, double time) const;

  const MonitorRequest &request_;
  const Grid &grid_;
  const Problem &problem_;
  std::filesystem::path folder_;
  StepTable table_;
};
} // namespace wavefan
