#include <wavefan/stepping/global_step.h>

#include <wavefan/base/point.h>

namespace wavefan
{
namespace
{
constexpr unsigned max_halvings = 4;

} // namespace

StepResult GlobalStep::operator()(Scheme &scheme, const double time, double dt)
{
  Stepper &stepper = scheme.stepper();
  stepper.has_stiff_sources = dt > stepper.assessment.step_of_explicit_sources();
  Trial::Judgement last = try_(scheme, {time, dt});
  const auto holds = [&] { return last.holds(); };

  // Sources may turn stiff during the step.
  if (!stepper.has_stiff_sources && has_feedback_ &&
      (!holds() || dt > largest_overshoot * last.assessment.step_of_explicit_sources())) {
    stepper.has_stiff_sources = true;
    last = try_(scheme, {time, dt});
  }

  const bool is_driven = problem_.sources.exist() || problem_.boundaries.depend_on_time();
  for (unsigned n = 0; is_driven && n < max_retakes; ++n) {
    // Of an unphysical candidate, only the limit of the boundaries is known.
    const double allowed = cfl_ * (holds() ? last.assessment.stable_step()
                                           : least_lane(last.assessment.steps.boundaries));
    if (!(dt > largest_overshoot * allowed))
      break;
    dt = max(allowed, dt / 16); // the result of a step that was far too long says little
    last = try_(scheme, {time, dt});
  }

  if (!holds() && dt > stepper.assessment.stable_step())
    break_down(scheme, time + dt,
               "The step is longer than the stable one: lower Time/CFL below 1.");
  if (!holds() && !stepper.troubled.may_fall_back)
    break_down(scheme, time + dt, "Set Scheme/Limiter = auto, or lower Time/CFL.");

  // Where short steps do not help they are not taken, or the run would crawl.
  if (const double whole = dt; !holds() && !statistics_.last_step_was_repaired) {
    for (unsigned n = 0; !holds() && n < max_halvings; ++n)
      last = try_(scheme, {time, dt /= 2});
    if (holds())
      ++statistics_.shortened_steps;
    else
      last = try_(scheme, {time, dt = whole});
  }

  statistics_.last_step_was_repaired = !holds();
  if (!holds()) {
    refuse_to_leave_table(scheme, time + dt);
    stepper.troubled.fall_back(Fallback::repair);
    stepper.repair(statistics_);
    last = try_.judge_again(scheme, {time, dt});
    if (!holds())
      break_down(scheme, time + dt, "Try Scheme/Flux = hll, and check the boundary states.");
  }

  stepper.assessment = last.assessment;
  stepper.troubled.count(
      grid_.n_owned(), [](std::size_t /*cell*/) { return true; }, statistics_);
  Outflow outflow = stepper.accept();
  statistics_.add(outflow);
  return {dt, std::move(outflow), last.is_asked_to_stop, double(grid_.n_global())};
}

void GlobalStep::refuse_to_leave_table(const Scheme &scheme, const double time) const
{
  const auto &outside_table = problem_.equations->variables().outside_table;
  if (!outside_table)
    return;
  grid_.ranks().together([&] {
    for (const auto &[zone, mean, next] : scheme.stepper().troubled.failures)
      if (const std::string cause = outside_table(mean); !cause.empty())
        throw RunError(
            fmt::format("at t = {:.6g} and {}, {}. Give a table that reaches further.", time,
                        describe(OldZone(grid_, scheme, zone).centroid, grid_.dim()), cause));
  });
}

void GlobalStep::break_down(const Scheme &scheme, const double time,
                            const std::string &remedy) const
{
  refuse_to_leave_table(scheme, time);
  const Equations &equations = *problem_.equations;
  const auto in_words = [&](const ConstBatch mean) -> std::string {
    if (std::isnan(mean(0, 0)))
      return "no number at all";
    return describe_state(equations.variables(), equations.primitive_of(mean).all());
  };
  grid_.ranks().together([&] {
    for (const auto &[zone, mean, next] : scheme.stepper().troubled.failures) {
      const OldZone old(grid_, scheme, zone);
      throw RunError(
          fmt::format("the solution broke down at t = {:.6g} in cell {}, at {}: its mean "
                      "state went from {} to {}. {}",
                      time, old.tree, describe(old.centroid, grid_.dim()), in_words(old.mean),
                      in_words(as_batch(mean)), remedy));
    }
  });
  throw std::logic_error("no rank has a troubled cell");
}
} // namespace wavefan
