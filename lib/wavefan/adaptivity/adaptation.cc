#include <wavefan/adaptivity/adaptation.h>

#include <wavefan/adaptivity/forecast.h>
#include <wavefan/adaptivity/grouping.h>
#include <wavefan/adaptivity/jumps.h>
#include <wavefan/mesh/delivery.h>

namespace wavefan::adaptivity
{
void Adaptation::check_ahead(const std::optional<double> time_of_restart,
                             const double end_time) const
{
  if (options_.levels == 0)
    return;
  check_final_size(time_of_restart.value_or(0), !time_of_restart);
  if (!options_.keep_fine)
    return;
  const auto is_found = [&](const Interval &times) {
    const Region::Cover cover = options_.keep_fine->cover(grid_, finest(), times);
    return grid_.ranks().any(std::ranges::count(cover.is_met, true) > 0);
  };
  if (!is_found(0) && !(options_.keep_fine->moves() && is_found({0, end_time})))
    options_.section.note_warning(
        "Keep fine", "this is not found true anywhere in the mesh during the run. Check its "
                     "numbers, and raise Levels if the region is smaller than the finest cell.");
}

Due Adaptation::refine_initial_state(std::unique_ptr<Scheme> &scheme)
{
  for (unsigned pass = 0;; ++pass) {
    const Plan plan(
        options_, problem_, grid_, *scheme,
        {.time = 0, .dt = next_step(*scheme), .may_merge = false, .initial_pass = pass});
    // A finer mesh may show a feature that the coarse one did not.
    if (!plan.changes_anything || pass == 2 * options_.levels) {
      warn_if_unsure(plan);
      return {options_.interval, plan.lifetime};
    }
    rebuild(scheme, plan.changes, carry_out(plan, *scheme), nullptr);
  }
}

Due Adaptation::adapt(std::unique_ptr<Scheme> &scheme, const std::size_t steps, const double time)
{
  for (bool is_first = true;; is_first = false) {
    Plan plan(options_, problem_, grid_, *scheme,
              {.time = time, .dt = next_step(*scheme), .may_merge = is_first});
    has_met_cap_ = has_met_cap_ || plan.is_capped;
    if (is_first && plan.lacks_levels)
      check_final_size(time + plan.lifetime, false);
    if (plan.changes_anything)
      move_to_new_mesh(scheme, plan, time);
    if (!plan.changes_anything || !plan.lacks_levels) {
      warn_if_unsure(plan);
      return {steps + options_.interval, time + plan.lifetime};
    }
  }
}

void Adaptation::follow_flags(std::unique_ptr<Scheme> &scheme, const std::vector<Change> &flags,
                              const double time)
{
  Plan plan(options_, problem_, grid_, *scheme,
            {.time = time, .dt = next_step(*scheme), .may_merge = true, .flags = &flags});
  move_to_new_mesh(scheme, plan, time);
}

// Each round may put the forest out of balance across a periodic side, so that goes on too.
std::size_t Adaptation::catch_up_with_forest(std::unique_ptr<Scheme> &scheme, const double time)
{
  const Communicator ranks = grid_.ranks();
  const CellIndex n_before = grid_.n_global();
  Forest &forest = grid_.forest();
  const auto lags = [&](const Leaves &own) {
    return ranks.sum(double(own.size())) < ranks.sum(double(forest.leaves().size()));
  };
  for (Leaves leaves = grid_.leaves(); lags(leaves); leaves = grid_.leaves()) {
    std::vector<Parcel> in_forest;
    for (const CellKey &key : forest.leaves())
      in_forest.push_back({key, {1}});
    std::vector<int> levels;
    for (const std::vector<double> &found : deliver(ranks, std::move(in_forest), leaves))
      levels.push_back(int(grid_[levels.size()].level) + (found.empty() ? 1 : 0));
    Vicinity vicinity(grid_, scheme->vicinity());
    const std::vector<Change> changes = balance_vicinity(grid_, vicinity, std::move(levels));

    leaves = changed(leaves, changes, grid_.dim());
    forest.restore(leaves, /*keeps_ranks=*/false);
    if (!lags(leaves))
      leaves = forest.leaves();
    VariableScales scales(*problem_.equations, grid_.dim(), options_.variables);
    scheme->features(scales, options_.threshold);
    const SavedState state = transfer(changes, {}, *scheme, leaves, time);
    rebuild(scheme, changes, leaves, &state);
  }
  return grid_.n_global() - n_before;
}

void Adaptation::replace_records(std::unique_ptr<Scheme> &scheme, std::vector<CellRecord> records,
                                 const double time)
{
  const SavedState state{"the solution", time, scheme->constants(), std::move(records)};
  rebuild(scheme, std::vector(grid_.n_owned(), stays), grid_.leaves(), &state);
}

void Adaptation::check_final_size(const double time, const bool is_initial) const
{
  // Below Max cells, the last level may be given up whole.
  const int dim = int(grid_.dim());
  const double cap = options_.max_cells / power<double>(builder_.zones_per_edge, dim);
  const auto fits = [&](const double n_cells) {
    return builder_.has_room_for(min(n_cells, std::ldexp(cap, -dim)));
  };
  if (fits(std::ldexp(grid_.trees().n_starting_cells(), dim * int(options_.levels))))
    return;

  std::optional<JumpFinder> jumps;
  if (is_initial && !options_.variables.empty())
    jumps.emplace(options_, problem_, grid_);
  const double n_cells =
      forecast_cells(grid_, options_.levels, [&](const Geometry &cell, const unsigned level) {
        return (options_.keep_fine &&
                options_.keep_fine->is_found_in(cell, level, finest(), time)) ||
               (jumps && jumps->finds_one_in(cell));
      });
  constexpr double error_of_forecast = 1.5;
  if (!fits(n_cells / error_of_forecast))
    builder_.check_size(n_cells);
}

void Adaptation::warn_if_unsure(const Plan &plan) const
{
  if (!plan.is_sure_of_region)
    options_.section.note_warning(
        "Keep fine", "the search for this region was given up in some cells, so a small part of it "
                     "may be missed. Write it with each variable as seldom as you can, as in "
                     "(x - 1)^2 for x^2 - 2*x + 1.");
}

const Leaves &Adaptation::carry_out(const Plan &plan, const Scheme &scheme)
{
  builder_.check_size(plan.n_cells);
  std::vector<Fate> fates(grid_.n_owned());
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    fates[c] = {plan.changes[c], scheme.cost(c),
                Cluster(grid_.n_clusters() > 1 ? grid_.cluster(c) + 1 - plan.changes[c] : 0)};
  grid_.forest().adapt(fates);
  ++n_changes_;
  return grid_.forest().leaves();
}

void Adaptation::move_to_new_mesh(std::unique_ptr<Scheme> &scheme, Plan &plan, const double time)
{
  const Leaves &leaves = carry_out(plan, *scheme);
  const SavedState state = transfer(plan.changes, std::move(plan.parents), *scheme, leaves, time);
  if (builder_.local_steps.use == LocalStepRules::Use::never)
    return rebuild(scheme, plan.changes, leaves, &state);
  const std::vector<Pace> paces = inherited_paces(plan.changes, *scheme, leaves);
  rebuild(scheme, plan.changes, leaves, &state, &paces);
}

std::vector<Pace> Adaptation::inherited_paces(const std::vector<Change> &changes,
                                              const Scheme &scheme, const Leaves &leaves) const
{
  const std::vector<Pace> old = scheme.paces();
  const unsigned n_children = 1U << grid_.dim();
  std::vector<Parcel> parcels;
  parcels.reserve(leaves.size());
  const auto add = [&](const CellKey &key, const Pace &pace, const double size) {
    parcels.push_back({key, {size * pace.step, pace.speed, size * pace.length}});
  };
  for (CellIndex c = 0; c < grid_.n_owned(); ++c)
    if (const CellKey &key = grid_[c].key; changes[c] == stays)
      add(key, old[c], 1);
    else if (changes[c] == splits)
      for (unsigned child = 0; child < n_children; ++child)
        add(key.child(child), old[c], 0.5);
    else if (key.number() == 0)
      add(key.parent(), std::ranges::min(std::span(old).subspan(c, n_children), {}, &Pace::step),
          2);

  std::vector<Pace> paces;
  paces.reserve(leaves.size());
  for (const std::vector<double> &numbers : deliver(grid_.ranks(), std::move(parcels), leaves))
    paces.push_back({numbers[0], numbers[1], numbers[2]});
  return paces;
}

void Adaptation::regroup(std::unique_ptr<Scheme> &scheme, const std::vector<Cluster> &clusters,
                         const double time)
{
  const std::vector<Change> no_changes(grid_.n_owned(), stays);
  std::vector<unsigned> costs(grid_.n_owned());
  for (CellIndex c = 0; c < costs.size(); ++c)
    costs[c] = scheme->cost(c);

  // A cell that changes its rank loses its tables.
  constexpr double bearable_imbalance = 1.08;
  const bool moves_cells = imbalance(grid_, clusters, costs) > bearable_imbalance;
  if (moves_cells) {
    std::vector<Fate> fates(costs.size());
    for (CellIndex c = 0; c < costs.size(); ++c)
      fates[c] = {stays, costs[c], clusters[c]};
    grid_.forest().adapt(fates);
    ++n_changes_;
  }
  const Leaves leaves = moves_cells ? grid_.forest().leaves() : grid_.leaves();

  std::vector<Parcel> parcels(grid_.n_owned());
  for (CellIndex c = 0; c < parcels.size(); ++c) {
    parcels[c].key = grid_[c].key;
    scheme->save(c, parcels[c].contents);
    parcels[c].contents.push_back(clusters[c]);
  }
  SavedState state{"the solution", time, scheme->constants(),
                   deliver(grid_.ranks(), std::move(parcels), leaves)};

  const std::unique_ptr<ReusableTables> tables = scheme->hand_on(no_changes);
  scheme.reset();
  if (moves_cells)
    grid_ = grid_.with_leaves(leaves);
  grid_ = std::move(grid_).with_clusters(state.take_clusters());
  scheme = builder_.make_scheme({&state, tables.get()});
}

SavedState Adaptation::transfer(const std::vector<Change> &changes, Parents parents, Scheme &scheme,
                                const Leaves &leaves, const double time) const
{
  SavedState state{"Adaptivity", time, scheme.constants(), {}};
  std::vector<std::vector<CellRecord>> children(grid_.n_owned());
  statistics_ += scheme.split(changes, [&](const CellIndex cell, std::vector<CellRecord> records) {
    children[cell] = std::move(records);
  });

  std::vector<Parcel> parcels;
  parcels.reserve(leaves.size());
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    const CellKey &key = grid_[c].key;
    if (changes[c] == stays) {
      parcels.push_back({key, {}});
      scheme.save(c, parcels.back().contents);
    } else if (changes[c] == merges && key.number() == 0)
      parcels.push_back({key.parent(), std::move(parents.at(c)).value()});
    for (std::size_t child = 0; child < children[c].size(); ++child)
      parcels.push_back({key.child(child), std::move(children[c][child])});
  }
  state.cells = deliver(grid_.ranks(), std::move(parcels), leaves);
  return state;
}

// The old scheme goes first, so that the two need not fit in memory together.
void Adaptation::rebuild(std::unique_ptr<Scheme> &scheme, const std::vector<Change> &changes,
                         const Leaves &leaves, const SavedState *state,
                         const std::vector<Pace> *paces)
{
  const std::unique_ptr<ReusableTables> tables = scheme->hand_on(changes);
  scheme.reset();
  grid_ = grid_.with_leaves(leaves);
  if (paces != nullptr && has_room_for_clusters())
    if (const Grouping grouping = group_cells(grid_, *paces, builder_.local_steps);
        grouping.sizes.size() > 1)
      grid_ = std::move(grid_).with_clusters(grouping.clusters);
  scheme = builder_.make_scheme({state, tables.get()});
}
} // namespace wavefan::adaptivity
