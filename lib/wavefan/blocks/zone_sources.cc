#include <wavefan/blocks/zone_sources.h>

namespace wavefan::blocks
{
ZoneSources::ZoneSources(const Patch &patch, const Equations &equations, const Sources &sources)
    : patch_(patch), equations_(equations), sources_(sources), events_(patch.at, 4),
      rates_(patch.at, patch.n_variables), changes_(patch.at, patch.n_variables),
      states_(patch.n_variables)
{}

void ZoneSources::move_to(const BlockMesh &mesh, const BlockIndex block, const double time,
                          const double dt)
{
  dt_ = dt;
  if (!sources_.use_events())
    return;
  std::fill_n(events_[3].data, patch_.at.size(), time);
  const Box box = patch_.with_ghosts();
  for (unsigned d = 0; d < patch_.dim; ++d)
    for (int i = box.lower[d]; i < box.upper[d]; ++i) {
      const int way = i < 0 ? -1 : i < patch_.n_zones ? 0 : 1;
      const BlockIndex other = mesh.around(block)[moved({}, d, way)];
      const Point x =
          other == no_cell
              ? mesh[block].zones.position((i + 0.5) * unit_vector(d))
              : mesh[other].zones.position((i - way * patch_.n_zones + 0.5) * unit_vector(d));
      box.layer(d, i).for_each(
          [&](const Index3 &zone) { events_[d].data[patch_.at(zone)] = x[d]; });
    }
}

void ZoneSources::start(const Box &box)
{
  patch_.at.for_each_plane(box, [&](const Run run) {
    sources_.evaluate(patch_.U.batch(run), events_.batch(run), rates_.batch(run));
  });
}

const Fields &ZoneSources::half_step(const Fields &W, const Box &box)
{
  patch_.at.for_each_run(box, [&](const Run run) {
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      for_each_pack(run, [&](const Offset i) {
        changes_[v].set(i, patch_.U[v](i) + 0.5 * dt_ * rates_[v](i));
      });
    equations_.recover(changes_.batch(run), changes_.batch(run));
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      for_each_pack(run, [&](const Offset i) { changes_[v].add(i, -W[v](i)); });
  });
  return changes_;
}

Strided<const Pack> ZoneSources::at_nodes(const Offset i, const std::vector<Node> &nodes,
                                          const Pack *states)
{
  const std::size_t n = nodes.size();
  node_events_.resize(4 * n);
  node_rates_.resize(patch_.n_variables * n);
  for (std::size_t q = 0; q < n && sources_.use_events(); ++q) {
    for (unsigned d = 0; d < 3; ++d)
      node_events_[d * n + q] =
          d < patch_.dim ? events_[d](i) + nodes[q].xi[d] / patch_.inverse_width[d](i) : Pack(0.);
    node_events_[3 * n + q] = events_[3](i) + nodes[q].tau * dt_;
  }
  sources_.evaluate(as_batch(states, n), as_batch(node_events_.data(), n),
                    as_batch(node_rates_.data(), n));
  return {node_rates_.data(), n};
}

void ZoneSources::improve(const Offset i, Mask<Pack> lanes, const Pack *rates)
{
  if (patch_.any_fallen)
    lanes = lanes && patch_.fallen[0](i) == 0.;
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    rates_[v].set(i, select(lanes, rates[v], rates_[v](i)));
}

void ZoneSources::improve_by_own_midpoints(const Box &box, const bool in_all_zones)
{
  const std::vector<Node> midpoint{{Point::zero(), 0.5}};
  patch_.at.for_each_pack(box, [&](const Offset i) {
    const Mask<Pack> lanes = in_all_zones ? Mask<Pack>(true) : patch_.fallen[0](i) > 0.;
    if (!any_of(lanes))
      return;
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      states_[v] = patch_.U[v](i) + 0.5 * dt_ * rates_[v](i);
    const Pack *halfway = at_nodes(i, midpoint, states_.data()).data;
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      rates_[v].set(i, select(lanes, halfway[v], rates_[v](i)));
  });
}

void ZoneSources::improve_by_midpoints(const Profiles &profiles, const Box &box,
                                       const ConstField is_high)
{
  const std::vector<Node> midpoint{{Point::zero(), 0.5}};
  const Batch states = as_batch(states_.data(), 1);
  patch_.at.for_each_pack(box, [&](const Offset i) {
    if (const Mask<Pack> lanes = is_high(i) == 0.; any_of(lanes)) {
      profiles.at({}, {i, n_lanes}, states);
      equations_.conserve(states, states);
      improve(i, lanes, at_nodes(i, midpoint, states_.data()).data);
    }
  });
}
} // namespace wavefan::blocks
