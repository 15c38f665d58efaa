#pragma once

#include <wavefan/base/records.h>
#include <wavefan/problem/problem.h>
#include <wavefan/problem/survey.h>

#include <functional>

namespace wavefan
{
/// How far a cell has fallen back in one step.
enum class Rung : std::uint8_t
{
  high_order,
  flat,        ///< it is constant, and meets its neighbours with the usual flux
  first_order, ///< all its faces take the positive flux between cell means
  frozen       ///< repaired: it keeps its old mean, at the price of conservation
};

/// What has happened since the start. Cells are those of one rank, counted once in each step.
struct Tally
{
  std::vector<double> outflow; ///< of each conserved variable, through the boundary
  std::size_t first_order_cells = 0;
  std::size_t repaired_cells = 0;
  std::size_t shortened_steps = 0;
};

/// Keeps every cell mean physical, for any scheme. A cell that would not be is redone at first
/// order. If that fails the step is halved, a few times. Only then is the cell repaired.
/// A step without trouble has one global reduction.
class Ladder
{
public:
  /// The parts of a step, as a scheme provides them. None of them changes the old solution.
  class Step
  {
  public:
    /// Collective. Finds the fluxes at full order, and may flatten() cells.
    virtual void attempt(double time, double dt) = 0;

    /// Collective. Replaces the fluxes of the cells from Rung::first_order on.
    virtual void redo_at_first_order(double time, double dt) = 0;

    /// Forms the new solution from the fluxes, surveys it, and report()s its unphysical cells.
    /// May throw InputError for a boundary state.
    virtual void finish(double end_time, Survey &survey) = 0;

    /// Of the old solution.
    virtual std::span<const double> cell_mean(CellIndex cell) const = 0;

  protected:
    ~Step() = default;
  };

  /// Collective. Without `may_fall_back`, the first unphysical cell ends the run.
  Ladder(const Grid &grid, const Problem &problem, bool may_fall_back);

  /// Collective. Surveys the initial state; an InputError from `look` is thrown on all ranks.
  void start(const std::function<void(Survey &)> &look);

  /// Collective. Returns the length of the step that succeeded, or throws RunError on all ranks.
  double climb(Step &step, double time, double dt);

  void flatten(const LaneIndices &cells, const Mask<Pack> &lanes);
  void report(const LaneIndices &cells, const Mask<Pack> &unphysical, const Pack *means);

  /// Of an owned cell or one of their face neighbours.
  Rung rung(const CellIndex cell) const { return rungs_[cell]; }

  Mask<Pack> lanes_from(const Rung lowest, const LaneIndices &cells) const
  {
    if (!any_fell_)
      return Mask<Pack>(false);
    return lanes_where(cells, [&](const CellIndex cell) { return rungs_[cell] >= lowest; });
  }

  /// Fills the face neighbours of the owned cells.
  Exchange &face_halo() { return face_halo_; }

  /// At CFL = 1. This and the minima hold for all ranks.
  double stable_step() const { return least_.front(); }
  std::span<const double> minima() const { return std::span(least_).subspan(1); }

  Tally &tally() { return tally_; }
  const Tally &tally() const { return tally_; }

private:
  /// The worst that any rank has found, from best to worst.
  enum class Verdict
  {
    physical,
    first_order_fails,
    high_order_fails,
    bad_boundary_state
  };

  struct TroubledCell
  {
    CellIndex cell;
    std::vector<double> mean;
  };

  Verdict judge(Step &step, double end_time);
  void push_down(Rung rung);
  [[noreturn]] void break_down(const Step &step, double time, const std::string &remedy) const;

  const Grid &grid_;
  const Equations &equations_;
  bool may_fall_back_;
  Exchange face_halo_;

  std::vector<Rung> rungs_;
  bool any_fell_ = false;
  std::vector<TroubledCell> troubled_;
  std::vector<double> least_;
  Tally tally_;
};
} // namespace wavefan
