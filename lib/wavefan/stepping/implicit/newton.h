#pragma once

#include <wavefan/stepping/implicit/preconditioner.h>

#include <optional>

namespace wavefan::implicit
{
/// Pseudo-transient continuation (Kelley & Keyes 1998). Each iteration is one of Newton's for a
/// backward Euler step of CFL explicit steps,
///   (1 / CFL - dR/du) change = R(u),
/// solved roughly by GMRES with differences of R for the products. CFL grows while that linear
/// model holds, and falls where it does not, much as in Ceze & Fidkowski (2015).
class Newton
{
public:
  enum class Status
  {
    goes_on,
    converged,
    at_round_off, ///< before it has converged
    stalled,
    broken_down ///< no step is short enough, or the residual is no number
  };

  /// Collective. Both must outlive it.
  Newton(const Grid &grid, SteadyEquations &equations, double tolerance);

  /// Collective.
  void iterate();

  Status status() const;

  /// From the steady state of the present degree.
  double distance() const { return distance_; }

  /// Whether the last change aimed at the scheme's steady state itself: no degree or CFL held it
  /// back.
  bool has_aimed_at_goal() const { return has_aimed_at_goal_; }

  /// See SteadyEquations::calm().
  std::size_t n_calmed_cells() const { return n_calmed_cells_; }

  /// An estimate for each cell.
  static double bytes(Shape shape, std::size_t block_size, bool has_means_alone);

private:
  /// How a change has fared.
  struct Outcome
  {
    double linear_reduction;
    double kept;       ///< the least share of it that is physical in any cell
    double share = 0;  ///< that is taken of that
    double misfit = 0; ///< the residual of the backward Euler step, over R before it
    double gain = 1;   ///< R before it, over R after it
  };

  /// The root mean square over all ranks.
  double norm(std::span<const double> values) const;

  /// Finds `R_`, after u has changed.
  void take_stock();
  void begin_stage();
  bool is_stage_done() const;

  /// y = (1 / CFL - dR/du) x.
  void multiply(std::span<const double> x, std::span<double> y);

  /// Finds `change_`. Returns by how much that reduces the linear residual.
  double solve();
  void search_line(Outcome &outcome);
  double next_cfl(const Outcome &outcome) const;
  void note_progress();

  /// What diffuses slowly has a small residual while it is still far off. So below the tolerance
  /// CFL leaps to its largest, and only a small change there shows that the solution has arrived.
  bool is_probing() const { return n_below_tolerance_ > 0 && equations_.has_diffusion(); }

  std::size_t n_idle() const { return n_iterations_ - n_at_least_size_; }

  const Grid &grid_;
  SteadyEquations &equations_;
  double tolerance_;

  std::optional<Preconditioner> preconditioner_;
  std::size_t n_products_with_jacobian_ = 0;
  bool needs_jacobian_ = true;

  /// Once a change has stood for very many steps, as in slow viscous flow. The differences are then
  /// central, since the error of one-sided ones would outweigh the slowest rates.
  bool is_stiff_ = false;

  std::vector<double> R_, change_, trial_;
  double cfl_;
  double distance_ = 0, size_ = 0, size_of_change_ = 0; // the sizes are norms
  bool has_aimed_at_goal_ = false;
  bool has_arrived_ = false;       ///< whether that change was small too
  unsigned n_below_tolerance_ = 0; ///< in a row
  std::size_t n_calmed_cells_ = 0;

  // In the present stage.
  double largest_size_ = 0, least_size_ = 0;
  std::size_t n_iterations_ = 0, n_at_least_size_ = 0;
};
} // namespace wavefan::implicit
