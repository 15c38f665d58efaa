#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace wavefan
{
/// Values under the names of their variables, in the system's order.
template <typename Value>
using Named = std::vector<std::pair<std::string, Value>>;

/// Integrals over the domain, not divided by its volume.
struct ErrorNorms
{
  double L1;
  double L2;
  double Linf;
};

/// Of the force on a wall, and of its pitching moment; see Output/Reference.
struct Coefficients
{
  double lift, drag, moment;
};

/// How a run went. summary.json holds the same under the same names.
struct Summary
{
  enum class Status
  {
    finished,
    failed,
    stopped ///< by a signal, with a checkpoint
  };

  Status status = Status::finished;
  std::string message; ///< why it failed

  double time = 0;
  std::size_t steps = 0;
  unsigned ranks = 1;
  unsigned dimension = 0;
  std::size_t cells = 0;
  std::size_t unknowns = 0;
  std::size_t cell_updates = 0;

  struct Seconds
  {
    double setup = 0;
    double stepping = 0;
    double output = 0;
    double adaptation = 0; ///< a part of stepping
  } seconds;

  Named<double> initial_totals;
  Named<double> final_totals;
  Named<double> outflow;
  Named<double> minimum;

  std::size_t limited_cells = 0;
  std::size_t first_order_cells = 0;
  std::size_t shortened_steps = 0;
  std::size_t repaired_cells = 0;

  /// Of a run with Time/Steady.
  struct Steady
  {
    double residual;
    bool converged;
  };
  std::optional<Steady> steady;

  Named<std::array<double, 3>> forces; ///< in the last step, on the boundaries of Output/Forces

  std::optional<double> max_div_b; ///< max |div B| h / max |B|, for magnetic systems
  Named<ErrorNorms> errors;        ///< empty if there is nothing to compare with

  Named<double> repairs;             ///< what they have added to each total
  std::vector<std::string> warnings; ///< reasons to doubt the result; on the first rank

  // In the last step, for the boundaries of Output/Forces.
  Named<Coefficients> coefficients; ///< of the walls, if there is a free stream
  Named<double> mass_flows;         ///< out through the others
  bool forces_have_settled = false; ///< to Time/Force tolerance

  double spared_updates = 0; ///< about so many more would have been needed without local steps
};

std::string to_json(const Summary &summary);
} // namespace wavefan
