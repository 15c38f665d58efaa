#include <wavefan/problem/ladder.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>

#include <set>
#include <utility>

namespace wavefan
{
namespace
{
constexpr unsigned max_halvings = 4;

std::vector<CellIndex> face_neighbours_in_halo(const Grid &grid)
{
  std::set<CellIndex> cells;
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (unsigned f = 0; f < grid[c].n_faces(); ++f)
      if (const CellIndex other = grid.neighbour(c, f); other != no_cell && !grid.owns(other))
        cells.insert(other);
  return {cells.begin(), cells.end()};
}
} // namespace

Ladder::Ladder(const Grid &grid, const Problem &problem, const bool may_fall_back)
    : grid_(grid), equations_(*problem.equations), may_fall_back_(may_fall_back),
      face_halo_(grid.exchange_for(face_neighbours_in_halo(grid))), rungs_(grid.n_known())
{
  tally_.outflow.resize(equations_.n_variables());
}

void Ladder::start(const std::function<void(Survey &)> &look)
{
  Survey survey(equations_);
  grid_.ranks().together([&] { look(survey); });
  least_ = survey.least();
  grid_.ranks().min(least_);
}

void Ladder::flatten(const LaneIndices &cells, const Mask<Pack> &lanes)
{
  if (!any_of(lanes))
    return;
  any_fell_ = true;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    if (lanes[lane])
      rungs_[cells[lane]] = Rung::flat;
}

void Ladder::report(const LaneIndices &cells, const Mask<Pack> &unphysical, const Pack *means)
{
  if (!any_of(unphysical))
    return;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    if (unphysical[lane]) {
      troubled_.push_back({cells[lane], {}});
      for (unsigned v = 0; v < equations_.n_variables(); ++v)
        troubled_.back().mean.push_back(means[v][lane]);
    }
}

Ladder::Verdict Ladder::judge(Step &step, const double end_time)
{
  troubled_.clear();
  Survey survey(equations_);
  Verdict verdict = Verdict::physical;
  std::string bad_input;
  try {
    step.finish(end_time, survey);
  } catch (const InputError &error) {
    bad_input = error.what();
    verdict = Verdict::bad_boundary_state;
  }
  for (const TroubledCell &trouble : troubled_)
    verdict = max(verdict, rung(trouble.cell) < Rung::first_order ? Verdict::high_order_fails
                                                                  : Verdict::first_order_fails);

  std::vector<double> least = survey.least();
  least.push_back(-static_cast<int>(verdict));
  grid_.ranks().min(least);
  verdict = static_cast<Verdict>(-static_cast<int>(least.back()));

  if (verdict == Verdict::bad_boundary_state)
    grid_.ranks().together([&] {
      if (!bad_input.empty())
        throw RunError(bad_input);
    });
  if (verdict == Verdict::physical)
    least_.assign(least.begin(), least.end() - 1);
  return verdict;
}

void Ladder::push_down(const Rung rung)
{
  any_fell_ = true;
  for (const TroubledCell &trouble : troubled_)
    rungs_[trouble.cell] = max(rungs_[trouble.cell], rung);
  face_halo_.update(rungs_.data());
}

double Ladder::climb(Step &step, const double time, double dt)
{
  const bool is_too_long = dt > stable_step();
  const std::string lower_cfl = "The step is longer than the stable one: lower Time/CFL below 1.";

  for (unsigned n_halvings = 0;; ++n_halvings, dt /= 2) {
    if (std::exchange(any_fell_, false))
      std::ranges::fill(rungs_, Rung::high_order);
    step.attempt(time, dt);
    Verdict verdict = judge(step, time + dt);
    if (verdict != Verdict::physical && !may_fall_back_)
      break_down(step, time + dt,
                 is_too_long ? lower_cfl : "Set Scheme/Limiter = auto, or lower Time/CFL.");

    // A neighbour's new flux can trouble a cell that was sound, so this may take several rounds.
    while (verdict == Verdict::high_order_fails) {
      push_down(Rung::first_order);
      step.redo_at_first_order(time, dt);
      verdict = judge(step, time + dt);
    }
    if (verdict != Verdict::physical && is_too_long)
      break_down(step, time + dt, lower_cfl);

    if (verdict != Verdict::physical && n_halvings == max_halvings) {
      push_down(Rung::frozen);
      if (verdict = judge(step, time + dt); verdict != Verdict::physical)
        break_down(step, time + dt, "Check the initial state.");
    }
    if (verdict == Verdict::physical) {
      tally_.shortened_steps += n_halvings > 0 ? 1 : 0;
      break;
    }
  }

  for (CellIndex c = 0; any_fell_ && c < grid_.n_owned(); ++c) {
    tally_.first_order_cells += rungs_[c] > Rung::high_order ? 1 : 0;
    tally_.repaired_cells += rungs_[c] == Rung::frozen ? 1 : 0;
  }
  return dt;
}

void Ladder::break_down(const Step &step, const double time, const std::string &remedy) const
{
  const auto in_words = [&](const std::span<const double> mean) -> std::string {
    if (std::isnan(mean.front()))
      return "no number at all";
    std::vector<double> primitive(mean.size());
    equations_.to_primitive({mean.data(), 1}, {primitive.data(), 1});
    return describe_state(equations_.variables(), primitive);
  };
  grid_.ranks().together([&] {
    if (troubled_.empty())
      return;
    const auto &[cell, mean] = troubled_.front();
    throw RunError(fmt::format("the solution broke down at t = {:.6g} in cell {}, at {}: its mean "
                               "state went from {} to {}. {}",
                               time, grid_[cell].key.tree,
                               describe(grid_.centroid(cell), grid_.dim()),
                               in_words(step.cell_mean(cell)), in_words(mean), remedy));
  });
  throw std::logic_error("no rank has a troubled cell");
}
} // namespace wavefan
