#include <wavefan/adaptivity/adaptation.h>

#include <wavefan/mesh/delivery.h>

namespace wavefan::adaptivity
{
Due Adaptation::refine_initial_state(std::unique_ptr<Scheme> &scheme)
{
  for (unsigned pass = 0;; ++pass) {
    const Plan plan(options_, problem_, grid_, *scheme, {0, next_step(*scheme), pass});
    // A finer mesh may show a feature that the coarse one did not.
    if (!plan.changes_anything || pass == 2 * options_.levels)
      return {options_.interval, plan.lifetime};
    rebuild(scheme, plan.changes, leaves_after(plan, *scheme), nullptr);
  }
}

Due Adaptation::adapt(std::unique_ptr<Scheme> &scheme, const std::size_t steps, const double time)
{
  Plan plan(options_, problem_, grid_, *scheme, {time, next_step(*scheme), std::nullopt});
  has_met_cap_ = has_met_cap_ || plan.is_capped;
  if (plan.changes_anything) {
    const Leaves leaves = leaves_after(plan, *scheme);
    const SavedState state = transfer(plan, *scheme, leaves, time);
    rebuild(scheme, plan.changes, leaves, &state);
  }
  return {steps + options_.interval, time + plan.lifetime};
}

Leaves Adaptation::leaves_after(const Plan &plan, const Scheme &scheme) const
{
  builder_.check_size(plan.n_cells);
  std::vector<Fate> fates(grid_.n_owned());
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    fates[c] = {plan.changes[c], scheme.cost(c)};
  return adapt_leaves(grid_.ranks(), grid_.trees(), grid_.leaves(), fates);
}

SavedState Adaptation::transfer(Plan &plan, Scheme &scheme, const Leaves &leaves,
                                const double time) const
{
  SavedState state{"Adaptivity", time, scheme.ladder().tally(), scheme.constants(), {}};
  std::vector<std::vector<Record>> children(grid_.n_owned());
  state.tally.repaired_cells +=
      scheme.split(plan.changes, [&](const CellIndex cell, std::vector<Record> records) {
        children[cell] = std::move(records);
      });

  std::vector<Parcel> parcels;
  parcels.reserve(leaves.size());
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    const CellKey &key = grid_[c].key;
    if (plan.changes[c] == stays) {
      parcels.push_back({key, {}});
      scheme.save(c, parcels.back().contents);
    } else if (plan.changes[c] == merges && key.number() == 0)
      parcels.push_back({key.parent(), std::move(plan.parents.at(c)).value()});
    for (std::size_t child = 0; child < children[c].size(); ++child)
      parcels.push_back({key.child(child), std::move(children[c][child])});
  }
  state.cells = deliver(grid_.ranks(), std::move(parcels), leaves);
  return state;
}

// The old scheme goes first, so that the two need not fit in memory together.
void Adaptation::rebuild(std::unique_ptr<Scheme> &scheme, const std::vector<Change> &changes,
                         const Leaves &leaves, const SavedState *state)
{
  const std::unique_ptr<Operators> operators = scheme->hand_on(changes);
  scheme.reset();
  grid_ = grid_.with_leaves(leaves);
  scheme = builder_.make_scheme({state, operators.get()});
}
} // namespace wavefan::adaptivity
