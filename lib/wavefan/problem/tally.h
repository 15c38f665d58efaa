#pragma once

#include <vector>

namespace wavefan
{
/// What has happened since the start. Zones count as cells; they are those of one rank, counted
/// once in each step.
struct Tally
{
  explicit Tally(const std::size_t n_variables = 0)
      : outflow(n_variables), lost_outflow(n_variables), repairs(n_variables)
  {}

  /// Adds that of other zones.
  Tally &operator+=(const Tally &other);

  std::vector<double> outflow;      ///< of each conserved variable, through the boundary
  std::vector<double> lost_outflow; ///< to round-off
  std::vector<double> repairs;      ///< what they have added, since the last restart
  std::size_t limited_cells = 0;
  std::size_t first_order_cells = 0;
  std::size_t repaired_cells = 0;

  // The same on all ranks.
  std::size_t shortened_steps = 0;
  bool last_step_was_repaired = false;
};
} // namespace wavefan
