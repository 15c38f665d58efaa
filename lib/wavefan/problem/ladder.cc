#include <wavefan/problem/ladder.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/phase.h>
#include <wavefan/base/point.h>
#include <wavefan/base/stop_signal.h>
#include <wavefan/mesh/zones.h>
#include <wavefan/problem/repair.h>

#include <utility>

#if __FINITE_MATH_ONLY__
#error "A NaN must reach the checks that look for it. Build without -ffast-math and -Ofast."
#endif

namespace wavefan
{
namespace
{
constexpr unsigned max_halvings = 4;

/// By how much a step may exceed the one that its result allows. Speeds grow during the step, so
/// their mean is then within the margin of CFL = auto.
constexpr double largest_overshoot = 1.25;
constexpr unsigned max_retakes = 20;

/// Between two reductions, once trouble has outlasted what the last step led the ranks to expect.
constexpr unsigned n_further_rounds = 4;
} // namespace

Ladder::Ladder(const Grid &grid, const Problem &problem, Extent extent, const bool may_fall_back)
    : grid_(grid), equations_(*problem.equations), sources_(problem.sources),
      is_driven_(problem.sources.exist() || problem.boundaries.depend_on_time()),
      may_fall_back_(may_fall_back), zones_per_edge_(extent.zones_per_edge),
      zones_per_cell_(std::size_t(power(double(zones_per_edge_), grid.dim()))),
      halo_(std::move(extent.halo)), rungs_(extent.n_cells * zones_per_cell_),
      tally_(equations_.n_variables())
{}

void Ladder::resume(const Tally &tally)
{
  tally_ = tally;
  tally_.outflow.resize(equations_.n_variables());
  tally_.lost_outflow.resize(equations_.n_variables());
  tally_.repairs.resize(equations_.n_variables());
}

// Kahan's sum: a steady inflow rounds the same way in every step.
void Ladder::add_outflow(Outflow of_step)
{
  last_outflow_ = std::move(of_step);
  for (std::size_t v = 0; v < tally_.outflow.size(); ++v) {
    double term = tally_.lost_outflow[v];
    for (const auto &[part, amounts] : last_outflow_.parts)
      term += amounts[v];
    const double before = std::exchange(tally_.outflow[v], tally_.outflow[v] + term);
    tally_.lost_outflow[v] = term - (tally_.outflow[v] - before);
  }
}

Point Ladder::centroid_of(const ZoneIndex zone) const
{
  return Zones(grid_[zone / zones_per_cell_].geometry, zones_per_edge_)
      .centroid(zone % zones_per_cell_);
}

void Ladder::start(const std::function<void(Survey &)> &look)
{
  Findings findings{Survey(equations_)};
  grid_.ranks().together([&] { look(findings.survey); });
  agree(findings);
  accept_survey();
  is_asked_to_stop_ = false; // that signal was meant for an earlier run, or is seen after a step
}

Ladder::Verdict Ladder::agree(const Findings &own)
{
  std::vector<double> least = own.survey.least();
  const std::size_t n_surveyed = least.size();
  for (const int most : {int(own.verdict), int(own.n_rounds), int(own.survey.expects_trouble),
                         int(StopSignal::has_come())})
    least.push_back(-most);
  grid_.ranks().min(least);
  const auto most = [&](const std::size_t i) { return int(-least[n_surveyed + i]); };

  const auto verdict = Verdict(most(0));
  n_rounds_ = most(1);
  is_asked_to_stop_ = most(3) > 0;
  attempt_expects_trouble_ = most(2) > 0;
  least_of_attempt_.assign(least.data(), least.data() + n_surveyed);
  if (verdict == Verdict::bad_expression)
    grid_.ranks().together([&] {
      if (!own.bad_input.empty())
        throw RunError(own.bad_input);
    });
  return verdict;
}

void Ladder::accept_survey()
{
  least_ = least_of_attempt_;
  expects_trouble_ = attempt_expects_trouble_;
}

double Ladder::stable_step_after(const Verdict verdict) const
{
  return verdict == Verdict::physical
             ? std::ranges::min(std::span(least_of_attempt_).first(Survey::first_minimum))
             : least_of_attempt_[Survey::step_of_boundaries];
}

void Ladder::repair(const ConstBatch old_state, const Batch state, const double volume)
{
  const std::vector<double> before = vector_of(state, 0, equations_.n_variables());
  // What a repair of no number adds is unknown, so that ends the run.
  if (!std::ranges::all_of(before, [](const double u) { return std::isfinite(u); }))
    return;
  wavefan::repair(equations_, old_state, state);
  for (std::size_t v = 0; v < before.size(); ++v)
    tally_.repairs[v] += volume * (state(v, 0) - before[v]);
}

void Ladder::send_to_subcells(const std::vector<ZoneIndex> &zones)
{
  troubled_.clear();
  for (const ZoneIndex zone : zones)
    report(zone, {}, Rung::subcells);
  push_down(Rung::subcells);
}

void Ladder::flatten(const ZoneIndex zone)
{
  any_fell_ = true;
  rungs_[zone] = Rung::flat;
}

void Ladder::report(const ZoneIndex zone, std::vector<double> mean, const Rung next)
{
  troubled_.push_back({zone, std::move(mean), next});
}

void Ladder::flatten(const LaneIndices &cells, const Mask<Pack> &lanes)
{
  for (std::size_t lane = 0; any_of(lanes) && lane < n_lanes; ++lane)
    if (lanes[lane])
      flatten(cells[lane]);
}

void Ladder::report(const LaneIndices &cells, const Mask<Pack> &troubled, const Pack *means,
                    const Rung next)
{
  for (std::size_t lane = 0; any_of(troubled) && lane < n_lanes; ++lane)
    if (troubled[lane])
      report(cells[lane], vector_of(as_batch(means, 1), lane, equations_.n_variables()), next);
}

void Ladder::judge(Step &step, const double end_time, Findings &findings)
{
  enter(Phase::checks);
  troubled_.clear();
  findings.survey = Survey(equations_);
  try {
    step.finish(end_time, findings.survey);
    // A source that has no value would else be repaired away.
    for (const TroubledZone &trouble : troubled_)
      if (sources_.exist() && rung(trouble.zone) >= Rung::first_order)
        sources_.check(step.old_mean(trouble.zone).data(), centroid_of(trouble.zone), end_time);
  } catch (const InputError &error) {
    if (findings.bad_input.empty())
      findings.bad_input = error.what();
  }
  findings.verdict = findings.bad_input.empty() ? Verdict::physical : Verdict::bad_expression;
  for (const TroubledZone &trouble : troubled_)
    findings.verdict =
        max(findings.verdict, rung(trouble.zone) < Rung::first_order ? Verdict::high_order_fails
                                                                     : Verdict::first_order_fails);
}

void Ladder::push_down(const Rung at_least)
{
  any_fell_ = true;
  for (const TroubledZone &trouble : troubled_)
    rungs_[trouble.zone] = max(trouble.next, at_least);
  halo_.update(rungs_.data(), zones_per_cell_);
}

Ladder::Verdict Ladder::try_step(Step &step, const double time, const double dt)
{
  if (std::exchange(any_fell_, false))
    std::ranges::fill(rungs_, Rung::high_order);
  step.attempt(time, dt);
  Findings findings{Survey(equations_)};
  judge(step, time + dt, findings);

  // A round that finds nothing to redo changes nothing. One rank alone needs none to spare.
  const bool is_alone = grid_.ranks().size() == 1;
  unsigned n_planned = is_alone || n_rounds_ == 0 || !may_fall_back_ ? 0 : n_rounds_ + 1;
  for (unsigned n_done = 0;; n_planned += is_alone ? 1 : n_further_rounds) {
    for (; n_done < n_planned; ++n_done) {
      if (findings.verdict == Verdict::high_order_fails)
        findings.n_rounds = n_done + 1;
      enter(Phase::limiter);
      push_down(Rung::subcells);
      step.redo(time, dt);
      judge(step, time + dt, findings);
    }
    if (const Verdict verdict = agree(findings);
        verdict != Verdict::high_order_fails || !may_fall_back_)
      return verdict;
  }
}

double Ladder::climb(Step &step, const double time, double longest, const double cfl)
{
  Verdict verdict = try_step(step, time, longest);
  for (unsigned n = 0; is_driven_ && n < max_retakes; ++n) {
    const double allowed = cfl * stable_step_after(verdict);
    if (!(longest > largest_overshoot * allowed))
      break;
    // The result of a step that was far too long says little.
    longest = max(allowed, longest / 16);
    verdict = try_step(step, time, longest);
  }

  double dt = longest;
  bool holds = verdict == Verdict::physical;
  if (!holds && dt > stable_step())
    break_down(step, time + dt, "The step is longer than the stable one: lower Time/CFL below 1.");
  if (!holds && !may_fall_back_)
    break_down(step, time + dt, "Set Scheme/Limiter = auto, or lower Time/CFL.");

  // Where short steps do not help they are not taken, or the run would crawl.
  if (!holds && !tally_.last_step_was_repaired) {
    for (unsigned n = 0; !holds && n < max_halvings; ++n)
      holds = try_step(step, time, dt /= 2) == Verdict::physical;
    if (!holds)
      try_step(step, time, dt = longest);
  }
  tally_.shortened_steps += dt < longest ? 1 : 0;

  tally_.last_step_was_repaired = !holds;
  if (!holds) {
    push_down(Rung::frozen);
    Findings findings{Survey(equations_)};
    findings.n_rounds = n_rounds_;
    judge(step, time + dt, findings);
    if (agree(findings) != Verdict::physical)
      break_down(step, time + dt, "Try Scheme/Flux = hll, and check the boundary states.");
  }
  accept_survey();

  for (ZoneIndex z = 0; any_fell_ && z < grid_.n_owned() * zones_per_cell_; ++z) {
    tally_.limited_cells += rungs_[z] > Rung::high_order ? 1 : 0;
    tally_.first_order_cells += rungs_[z] > Rung::subcells ? 1 : 0;
    tally_.repaired_cells += rungs_[z] == Rung::frozen ? 1 : 0;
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
    const auto &[zone, mean, next] = troubled_.front();
    const Cell &cell = grid_[zone / zones_per_cell_];
    throw RunError(fmt::format("the solution broke down at t = {:.6g} in cell {}, at {}: its mean "
                               "state went from {} to {}. {}",
                               time, cell.key.tree, describe(centroid_of(zone), grid_.dim()),
                               in_words(step.old_mean(zone)), in_words(mean), remedy));
  });
  throw std::logic_error("no rank has a troubled cell");
}
} // namespace wavefan
