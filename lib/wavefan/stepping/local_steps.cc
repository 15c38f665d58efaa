#include <wavefan/adaptivity/grouping.h>
#include <wavefan/stepping/local_steps.h>

namespace wavefan
{
namespace
{
// In steps of all cells.
constexpr double cost_of_regrouping = 5;
constexpr double between_reviews = 12, between_idle_reviews = 64;

/// A share of the work that is worth a regrouping at once.
constexpr double plain_saving = 0.3;
} // namespace

void LocalSteps::note_fresh_clusters()
{
  ledger.work_until_review = grid_.n_clusters() > 1 ? between_reviews : between_idle_reviews;
  ledger.regret = 0;
}

// To wait until the loss equals the price of the remedy costs at most twice the best choice.
std::optional<std::vector<Cluster>> LocalSteps::review(const Scheme &scheme)
{
  if (rules_.use == LocalStepRules::Use::never || ledger.work_until_review > 0)
    return std::nullopt;

  adaptivity::Grouping fresh = adaptivity::group_cells(grid_, scheme.paces(), rules_);
  const bool is_idle = grid_.n_clusters() == 1 && fresh.sizes.size() == 1;
  ledger.work_until_review = is_idle ? between_idle_reviews : between_reviews;
  if (is_idle)
    return std::nullopt;

  const Cycle present =
      choose_cycle(take_cycle_.allowed_steps(scheme), grid_.clusters(), rules_, no_limit);
  const double saving = 1 - fresh.cost_per_time / (cfl_ * present.cost_per_time());
  ledger.regret = saving > 0 ? ledger.regret + saving * between_reviews : 0;
  if (grid_.n_clusters() > 1 && !(saving > plain_saving) && ledger.regret < cost_of_regrouping)
    return std::nullopt;

  ledger.regret = 0;
  return std::move(fresh.clusters);
}

std::optional<StepResult> LocalSteps::try_cycle(Scheme &scheme, const double time, double longest)
{
  const auto leave_to_global_step = [this] {
    ledger.work_until_review -= 1;
    return std::nullopt;
  };
  if (grid_.n_clusters() == 1)
    return leave_to_global_step();
  if (ledger.global_steps > 0) {
    ledger.global_steps -= 1;
    return leave_to_global_step();
  }

  std::vector<double> allowed = take_cycle_.allowed_steps(scheme);
  Cycle cycle = choose_cycle(allowed, grid_.clusters(), rules_, longest);
  if (cycle.n_beats() > 1)
    if (const double foreseen =
            lookahead_.longest_step(scheme, time, cycle.length(), cycle.n_beats());
        foreseen < cycle.length())
      cycle = choose_cycle(allowed, grid_.clusters(), rules_, longest = foreseen);

  for (unsigned n = 0; cycle.n_beats() > 1; ++n) {
    const CycleStep::Result result = take_cycle_(scheme, time, cycle);
    if (result.end == CycleStep::End::complete) {
      ledger.work_until_review -= result.n_updates / grid_.n_global();
      ledger.n_failures = 0;
      return result;
    }

    ledger.work_until_review = 0;
    if (result.end == CycleStep::End::unphysical || n == max_retakes) {
      // Global steps may be halved and repaired. The longer the trouble lasts, the more are taken.
      ledger.global_steps = std::ldexp(cycle.n_beats(), int(min(ledger.n_failures++, 6.)));
      ledger.work_until_review = 1;
      break;
    }

    // The result of a step that was far too long says little.
    for (std::size_t k = 0; k < allowed.size(); ++k)
      allowed[k] = min(allowed[k],
                       max(result.allowed[k], std::ldexp(cycle.dt, int(cycle.doublings[k]) - 4)));
    cycle = choose_cycle(allowed, grid_.clusters(), rules_, min(longest, cycle.length()));
  }
  return leave_to_global_step();
}
} // namespace wavefan
