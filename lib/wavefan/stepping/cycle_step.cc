#include <wavefan/base/errors.h>
#include <wavefan/stepping/cycle_step.h>

namespace wavefan
{
std::vector<double> CycleStep::allowed_steps(const Scheme &scheme) const
{
  const std::vector<Pace> paces = scheme.paces();
  std::vector<double> allowed(grid_.n_clusters(), no_limit);
  for (CellIndex c = 0; c < paces.size(); ++c)
    allowed[grid_.cluster(c)] = min(allowed[grid_.cluster(c)], cfl_ * paces[c].step);
  grid_.ranks().min(allowed);
  return allowed;
}

CycleStep::Result CycleStep::operator()(Scheme &scheme, const double time, const Cycle &cycle)
{
  Stepper &stepper = scheme.stepper();
  const Assessment before = stepper.assessment;
  const auto go_back = [&] {
    stepper.recall();
    stepper.assessment = before;
  };

  stepper.remember();
  stepper.has_stiff_sources = cycle.length() > before.step_of_explicit_sources();
  for (;;) {
    const bool was_stiff = stepper.has_stiff_sources;
    Statistics counts;
    Result result;
    try {
      result = take_beats(scheme, time, cycle, counts);
    } catch (const RunError &) {
      go_back();
      throw;
    }

    if (result.end == End::complete) {
      stepper.assessment = stepper.assess_all();
      stepper.assessment.join(grid_.ranks());
      statistics_ += counts;
      statistics_.add(result.outflow);
      statistics_.last_step_was_repaired = false;
      return result;
    }
    go_back();
    if (stepper.has_stiff_sources == was_stiff)
      return result;
  }
}

CycleStep::Result CycleStep::take_beats(Scheme &scheme, const double time, const Cycle &cycle,
                                        Statistics &counts)
{
  Stepper &stepper = scheme.stepper();
  Result result;
  result.dt = cycle.length();
  result.n_beats = cycle.n_beats();
  for (Beat beat{time, cycle.dt, cycle.doublings}; beat.number < cycle.n_beats(); ++beat.number) {
    if (beat.number > 0)
      stepper.troubled.reset(
          [&](const std::size_t cell) { return beat.starts(stepper.cluster_of(cell)); });
    const Trial::Judgement judgement = try_(scheme, beat);
    for (unsigned k = 0; k < beat.n_starting(grid_.n_clusters()); ++k)
      result.n_updates += grid_.clusters()[k].n_cells;

    const Assessment &found = judgement.assessment;
    if (has_feedback_ && !stepper.has_stiff_sources &&
        (!judgement.holds() || cycle.dt > largest_overshoot * found.step_of_explicit_sources())) {
      stepper.has_stiff_sources = true;
      result.end = End::too_long;
    } else if (!judgement.holds())
      result.end = End::unphysical;
    else if (cycle.dt > largest_overshoot * cfl_ * found.stable_step()) {
      result.end = End::too_long;
      result.allowed = allowed_steps(scheme);
    }
    if (result.end != End::complete)
      break;

    result.is_asked_to_stop = judgement.is_asked_to_stop;
    stepper.has_earlier_trouble |= judgement.n_rounds > 0 || stepper.assessment.expects_subcells;
    stepper.assessment.expects_subcells = found.expects_subcells;
    stepper.troubled.count(
        grid_.n_owned(), [&](const std::size_t cell) { return beat.ends(grid_.cluster(cell)); },
        counts);
    result.outflow += stepper.accept();
  }
  return result;
}
} // namespace wavefan
