#pragma once

#include <wavefan/pnpm/cell_batch.h>
#include <wavefan/problem/source_step.h>

namespace wavefan::pnpm
{
/// The sources at the points of one batch of cells after the other.
class CellSources
{
public:
  /// The sources and the equations must outlive it.
  CellSources(const Sources &sources, const Equations &equations, const Element &element)
      : sources_(&sources), step_(sources, equations), n_points_(element.rule.size()),
        events_(4 * n_points_), rates_(equations.n_variables() * n_points_), states_(rates_.size()),
        steps_(n_points_)
  {}

  /// For a step that begins at this time.
  void move_to(const Grid &grid, const CellBatch &batch, const double time)
  {
    if (sources_->use_events())
      events_ = events_in(grid, batch, time);
    time_ = time;
  }

  /// Adds factor S(states) at some time after the step's beginning.
  void add(const ConstBatch states, const Pack &after, const Pack &factor, Pack *sums)
  {
    std::fill_n(&events_[3 * n_points_], n_points_, time_ + after);
    sources_->evaluate(states, as_batch(events_.data(), n_points_),
                       as_batch(rates_.data(), n_points_));
    for (std::size_t i = 0; i < rates_.size(); ++i)
      sums[i] += factor * rates_[i];
  }

  /// Adds what the sources alone make of the states in a step, by the midpoint rule. That is exact
  /// for free fall, where Euler's rule would cool the gas in every step.
  void add_step(const Pack *states, const Pack &dt, Pack *sums)
  {
    std::copy_n(states, states_.size(), states_.data());
    add(as_batch(states, n_points_), 0., 0.5 * dt, states_.data());
    add(as_batch(states_.data(), n_points_), 0.5 * dt, dt, sums);
  }

  /// Lowers a step that begins with this mean state at all points.
  Pack limit_step(const Pack *mean, const Pack &step)
  {
    const std::size_t n = sources_->use_events() ? n_points_ : 1;
    for (std::size_t i = 0; i < states_.size() / n_points_ * n; ++i)
      states_[i] = mean[i / n];
    std::ranges::fill(steps_, step);
    step_.limit(as_batch(states_.data(), n), as_batch(events_.data(), n, n_points_),
                as_batch(steps_.data(), n));
    Pack least = step;
    for (const Pack &at_point : steps_)
      least = min(least, at_point);
    return least;
  }

private:
  const Sources *sources_;
  SourceStep step_;
  std::size_t n_points_;
  double time_ = 0;
  Packs events_, rates_, states_, steps_;
};
} // namespace wavefan::pnpm
