#pragma once

#include <wavefan/base/records.h>
#include <wavefan/problem/outflow.h>
#include <wavefan/problem/problem.h>
#include <wavefan/problem/survey.h>
#include <wavefan/problem/tally.h>

#include <functional>

namespace wavefan
{
/// Counts through the zones of a rank's own cells in order, and then through those of a halo.
using ZoneIndex = std::size_t;

/// How far a zone has fallen back in one step.
enum class Rung : std::uint8_t
{
  high_order,
  subcells,    ///< a cell with a polynomial takes the step on sub-cells
  flat,        ///< it is constant, and meets its neighbours with the usual flux
  first_order, ///< all its faces take the positive flux between means
  frozen       ///< repaired: it stays near its old state, at the price of conservation
};

/// Keeps every zone's mean physical, for any scheme. A troubled zone is redone on sub-cells, if
/// the scheme has them, and then at first order. If that fails the step is halved, a few times.
/// Only then is the zone repaired. Before all that, a step is retaken if the sources or the
/// boundary data have made the flow too fast for it.
///
/// A neighbour's new flux can trouble a zone that was sound, so this may take several rounds. The
/// ranks go through one more than the last step needed before they ask each other whether any
/// trouble is left. So most steps have one global reduction.
class Ladder
{
public:
  /// The parts of a step, as a scheme provides them. None of them changes the old solution.
  class Step
  {
  public:
    /// Collective. Finds the fluxes at full order, and may flatten() zones.
    virtual void attempt(double time, double dt) = 0;

    /// Collective. Replaces the fluxes of the zones that have been sent to a lower rung.
    virtual void redo(double time, double dt) = 0;

    /// Forms the new solution from the fluxes, surveys it, and report()s its troubled zones.
    /// May throw InputError for a boundary state.
    virtual void finish(double end_time, Survey &survey) = 0;

    /// Of the old solution.
    virtual std::vector<double> old_mean(ZoneIndex zone) const = 0;

  protected:
    ~Step() = default;
  };

  /// The zones whose rungs a rank needs.
  struct Extent
  {
    unsigned zones_per_edge;
    std::size_t n_cells; ///< its own, and then the halo's
    Exchange halo;
  };

  /// Without `may_fall_back`, the first unphysical zone ends the run.
  Ladder(const Grid &grid, const Problem &problem, Extent extent, bool may_fall_back);

  /// Collective. Surveys the initial state; an InputError from `look` is thrown on all ranks.
  void start(const std::function<void(Survey &)> &look);

  /// Collective. Returns the length of the step that succeeded, or throws RunError on all ranks.
  double climb(Step &step, double time, double longest, double cfl);

  /// For an unphysical new state in a frozen zone. What that adds goes into the tally.
  void repair(ConstBatch old_state, Batch state, double volume);

  void flatten(ZoneIndex zone);
  void report(ZoneIndex zone, std::vector<double> mean, Rung next = Rung::first_order);

  std::size_t n_reports() const { return troubled_.size(); }

  /// The same for cells that are their own zones.
  void flatten(const LaneIndices &cells, const Mask<Pack> &lanes);
  void report(const LaneIndices &cells, const Mask<Pack> &troubled, const Pack *means,
              Rung next = Rung::first_order);

  /// Collective. For zones that are known to fail before they are judged.
  void send_to_subcells(const std::vector<ZoneIndex> &zones);

  /// Whether the last survey found such zones on any rank.
  bool expects_trouble() const { return expects_trouble_; }

  /// Whether any rank had got a StopSignal in the last step.
  bool is_asked_to_stop() const { return is_asked_to_stop_; }

  Rung rung(const ZoneIndex zone) const { return rungs_[zone]; }
  std::span<const Rung> rungs_of(const CellIndex cell) const
  {
    return {&rungs_[cell * zones_per_cell_], zones_per_cell_};
  }

  Mask<Pack> lanes_from(const Rung lowest, const LaneIndices &cells) const
  {
    if (!any_fell_)
      return Mask<Pack>(false);
    return lanes_where(cells, [&](const CellIndex cell) { return rungs_[cell] >= lowest; });
  }

  Exchange &halo() { return halo_; }

  /// At CFL = 1. These and the minima hold for all ranks.
  double stable_step() const { return min(step_of_waves(), least_[Survey::step_of_sources]); }
  double step_of_waves() const
  {
    return min(least_[Survey::step_of_waves], least_[Survey::step_of_boundaries]);
  }
  double step_of_anisotropy() const { return least_[Survey::step_of_anisotropy]; }
  std::span<const double> minima() const
  {
    return std::span(least_).subspan(Survey::first_minimum);
  }

  /// For the step that has succeeded.
  void add_outflow(Outflow of_step);
  const Outflow &last_outflow() const { return last_outflow_; }

  /// Goes on from an earlier tally.
  void resume(const Tally &tally);

  const Tally &tally() const { return tally_; }

private:
  /// The worst that any rank has found, from best to worst.
  enum class Verdict
  {
    physical,
    first_order_fails,
    high_order_fails,
    bad_expression
  };

  struct TroubledZone
  {
    ZoneIndex zone;
    std::vector<double> mean;
    Rung next;
  };

  /// At high order, and then on lower rungs where that fails.
  Verdict try_step(Step &step, double time, double dt);

  /// The stable step after the last attempt. Of an unphysical one only the boundaries' is known.
  double stable_step_after(Verdict verdict) const;

  /// The survey of the last attempt becomes that of the solution.
  void accept_survey();

  /// What one rank has found.
  struct Findings
  {
    Survey survey;
    Verdict verdict = Verdict::physical;
    std::string bad_input = {};
    unsigned n_rounds = 0; ///< that it has asked for
  };

  void judge(Step &step, double end_time, Findings &findings);

  /// Collective. The worst verdict of any rank. It also joins their surveys.
  Verdict agree(const Findings &own);
  Point centroid_of(ZoneIndex zone) const;
  void push_down(Rung at_least);
  [[noreturn]] void break_down(const Step &step, double time, const std::string &remedy) const;

  const Grid &grid_;
  const Equations &equations_;
  const Sources &sources_;
  bool is_driven_;
  bool may_fall_back_;
  unsigned zones_per_edge_;
  std::size_t zones_per_cell_;
  Exchange halo_;

  std::vector<Rung> rungs_;
  bool any_fell_ = false;
  bool expects_trouble_ = false, attempt_expects_trouble_ = false;
  bool is_asked_to_stop_ = false;
  unsigned n_rounds_ = 0; ///< that the last attempt needed
  std::vector<TroubledZone> troubled_;
  std::vector<double> least_, least_of_attempt_;
  Tally tally_;
  Outflow last_outflow_;
};
} // namespace wavefan
