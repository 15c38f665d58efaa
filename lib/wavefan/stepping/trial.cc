#include <wavefan/base/errors.h>
#include <wavefan/base/phase.h>
#include <wavefan/mesh/geometry/zones.h>
#include <wavefan/parallel/stop_signal.h>
#include <wavefan/stepping/trial.h>

#if __FINITE_MATH_ONLY__
#error "A NaN must reach the checks that look for it. Build without -ffast-math and -Ofast."
#endif

namespace wavefan
{
namespace
{
/// Between two reductions, once trouble has outlasted what the last beat led the ranks to expect.
constexpr unsigned n_further_rounds = 4;
} // namespace

OldZone::OldZone(const Grid &grid, const Scheme &scheme, const ZoneIndex zone)
{
  const auto n = std::size_t(power<double>(scheme.zones_per_edge(), grid.dim()));
  tree = grid[zone / n].key.tree;
  centroid = Zones(grid[zone / n].geometry, scheme.zones_per_edge()).centroid(zone % n);
  mean = scheme.stored_means()(zone / n).part(zone % n, 1);
}

Trial::Judgement Trial::operator()(Scheme &scheme, const Beat &beat)
{
  Stepper &stepper = scheme.stepper();
  if (beat.number == 0) {
    stepper.troubled.reset();
    stepper.has_earlier_trouble = false;
  }
  stepper.attempt(beat);
  Judgement own{Assessment(problem_.equations->variables())};
  judge(scheme, beat, own);

  // While cells fail: fall back, redo, judge. A round that finds nothing to redo changes nothing,
  // so several ranks take some to spare before they ask each other.
  const bool is_alone = grid_.ranks().size() == 1;
  const bool may_fall_back = stepper.troubled.may_fall_back;
  unsigned n_planned = is_alone || n_rounds_ == 0 || !may_fall_back ? 0 : n_rounds_ + 1;
  for (unsigned n_done = 0;; n_planned += is_alone ? 1 : n_further_rounds) {
    for (; n_done < n_planned; ++n_done) {
      if (own.verdict == Verdict::high_order_fails)
        own.n_rounds = n_done + 1;
      enter(Phase::limiter);
      stepper.troubled.fall_back(/*at_least=*/Fallback::subcells);
      stepper.redo();
      judge(scheme, beat, own);
    }
    if (Judgement all = agree(own); all.verdict != Verdict::high_order_fails || !may_fall_back)
      return all;
  }
}

Trial::Judgement Trial::judge_again(Scheme &scheme, const Beat &beat)
{
  Judgement own{Assessment(problem_.equations->variables())};
  judge(scheme, beat, own);
  return agree(own);
}

void Trial::judge(Scheme &scheme, const Beat &beat, Judgement &own) const
{
  enter(Phase::checks);
  TroubledCells &troubled = scheme.stepper().troubled;
  troubled.failures.clear();
  own.verdict = Verdict::physical;
  try {
    own.assessment = scheme.stepper().judge();
    for (const auto &[zone, mean, next] : troubled.failures) {
      const bool is_first_order = troubled[zone] >= Fallback::first_order;
      own.verdict =
          max(own.verdict, is_first_order ? Verdict::first_order_fails : Verdict::high_order_fails);

      // A source that has no value would else be repaired away.
      if (is_first_order && problem_.sources.exist()) {
        const OldZone old(grid_, scheme, zone);
        problem_.sources.check(old.mean, old.centroid, beat.now() + beat.dt);
      }
    }
  } catch (const InputError &error) {
    if (own.bad_input.empty())
      own.bad_input = error.what();
  }
  if (!own.bad_input.empty())
    own.verdict = Verdict::bad_expression;
}

Trial::Judgement Trial::agree(const Judgement &own)
{
  Assessment assessment = own.assessment;
  std::array largest{double(own.verdict), double(own.n_rounds), double(StopSignal::has_come())};
  assessment.join(grid_.ranks(), largest);
  const auto verdict = Verdict(int(largest[0]));
  n_rounds_ = unsigned(largest[1]);
  if (verdict == Verdict::bad_expression)
    grid_.ranks().together([&] {
      if (!own.bad_input.empty())
        throw RunError(own.bad_input);
    });
  return {assessment, verdict, {}, n_rounds_, largest[2] > 0};
}

} // namespace wavefan
