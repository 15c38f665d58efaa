#pragma once

#include <map>
#include <vector>

namespace wavefan
{
/// What has left in one step: an amount of each conserved variable, for each part of the boundary
/// that a rank touches.
struct Outflow
{
  void add(unsigned part, unsigned variable, double amount);
  Outflow &operator+=(const Outflow &other);

  std::map<unsigned, std::vector<double>> parts;
};

/// What has happened since the start. Zones count as cells; they are those of one rank, counted
/// once in each step.
struct Statistics
{
  explicit Statistics(const std::size_t n_variables = 0)
      : outflow(n_variables), lost_outflow(n_variables), repairs(n_variables)
  {}

  /// Adds those of other zones.
  Statistics &operator+=(const Statistics &other);

  void add(const Outflow &of_step);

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
