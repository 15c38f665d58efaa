#include <wavefan/blocks/boundaries.h>

#include <wavefan/blocks/block_states.h>

#include <numeric>

namespace wavefan::blocks
{
namespace
{
void contribute(const Ghost &ghost, const double value, const Field field)
{
  double &target = field.data[ghost.place];
  target = (ghost.is_first ? 0 : target) + ghost.share * value;
}

void clear(const Patch &patch, const Box &box, const Field field)
{
  box.for_each([&](const Index3 &index) { field.data[patch.at(index)] = 0; });
}
} // namespace

Boundaries::Parity::Parity(const Mirror &mirror, const unsigned axis, const std::size_t n_variables)
    : factors(n_variables, 1)
{
  if (mirror.field() == Mirror::Field::tied)
    return;
  // No two entries of this state are alike, so any mixing of them shows.
  std::vector<double> state(n_variables);
  std::iota(state.begin(), state.end(), 1.);
  mirror.reflect({state.data(), 1}, {unit_vector(axis).entries.data(), 1}, {factors.data(), 1});
  for (std::size_t v = 0; v < n_variables; ++v)
    factors[v] = abs(abs(factors[v]) - state[v]) < 1e-12 ? std::copysign(1., factors[v]) : 0;
  is_linear = std::ranges::count(factors, 0.) == 0;
}

Boundaries::Boundaries(const BlockShape &shape, const BlockMesh &mesh, const Problem &problem,
                       const unsigned degree)
    : shape_(shape), mesh_(mesh), problem_(problem)
{
  using enum Mirror::Field;
  for (const Mirror::Field field : {along, tied, through})
    for (unsigned d = 0; d < shape.dim && (field == along || shape.n_staggered > 0); ++d)
      parities_[std::size_t(field)][d] = {{*problem.equations, field}, d, shape.n_variables};
  for (BlockIndex block = 0; block < mesh.n_owned(); ++block)
    if (mesh.is_at_boundary(block)) {
      const GhostPlan &plan =
          plans_.try_emplace(GhostPlan::key(shape, mesh, block), shape, mesh, block).first->second;
      blocks_.emplace(block, AtBoundary{&plan, {shape, mesh, block, plan, problem, degree}});
    }
}

void Boundaries::fill_ghosts(const BlockIndex block, const double time, Patch &patch)
{
  patch.corner_faces.clear();
  const auto found = blocks_.find(block);
  if (found == blocks_.end())
    return;
  auto &[plan, prescribed] = found->second;
  prescribed.update(time);
  for (const Ghost &ghost : plan->at_corners)
    if (const Mirror *mirror = problem_.boundaries[ghost.boundary].mirror())
      patch.corner_faces.push_back(
          {ghost.axis, ghost.place > ghost.mirror ? 1 : -1, ghost.mirror, mirror});

  const double *next = prescribed.values();
  const auto fill = [&](const Ghost &ghost, const unsigned first, const unsigned n, Fields &fields,
                        const unsigned first_field) {
    const BoundaryCondition &condition = problem_.boundaries[ghost.boundary];
    const Mirror *mirror = condition.mirror();
    for (unsigned k = 0; k < n; ++k) {
      const Field field = fields[first_field + k];
      contribute(ghost,
                 mirror != nullptr
                     ? parity(*mirror, ghost.axis).factors[first + k] * field.data[ghost.mirror]
                 : condition.is_outflow() ? field.data[ghost.nearest]
                                          : *next++,
                 field);
    }
  };
  for (const Ghost &ghost : plan->zones) {
    const BoundaryCondition &condition = problem_.boundaries[ghost.boundary];
    if (condition.is_mixed())
      fill_mixed(ghost, std::exchange(next, next + shape_.n_variables), patch);
    else if (const Mirror *mirror = condition.mirror();
             mirror != nullptr && !parity(*mirror, ghost.axis).is_linear)
      fill_image(ghost, *mirror, patch);
    else
      fill(ghost, 0, shape_.n_variables, patch.U, 0);
  }
  for (unsigned d = 0; d < shape_.n_staggered; ++d)
    for (const Ghost &ghost : plan->faces[d])
      fill(ghost, shape_.B + d, 1, patch.b, d);

  for (unsigned d = 0; d < shape_.dim; ++d)
    if (const Field widths = patch.inverse_width[d]; patch.is_graded[d])
      for (const Ghost &ghost : plan->zones)
        contribute(ghost, widths.data[ghost.mirror], widths);
  if (shape_.n_staggered > 0)
    match_zones_to_faces(*plan, patch);
}

void Boundaries::fill_image(const Ghost &ghost, const Mirror &mirror, Patch &patch)
{
  states_.resize(shape_.n_variables);
  mirror.reflect(patch.U.batch({ghost.mirror, 1}), {unit_vector(ghost.axis).entries.data(), 1},
                 {states_.data(), 1});
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    contribute(ghost, states_[v], patch.U[v]);
}

void Boundaries::fill_mixed(const Ghost &ghost, const double *prescribed, Patch &patch)
{
  const Point outward = (ghost.place > ghost.mirror ? 1. : -1.) * unit_vector(ghost.axis);
  states_.assign(prescribed, prescribed + shape_.n_variables);
  problem_.boundaries[ghost.boundary].mix(patch.U.batch({ghost.nearest, 1}),
                                          {outward.entries.data(), 1}, {states_.data(), 1});
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    contribute(ghost, states_[v], patch.U[v]);
}

/// Gives each ghost zone the mean field of its faces, at the same pressure.
void Boundaries::match_zones_to_faces(const GhostPlan &plan, Patch &patch)
{
  const auto mean_of_faces = [&](const unsigned d, const Offset place) {
    return 0.5 * (patch.b[d].data[place] + patch.b[d].data[place + patch.at.stride(d)]);
  };
  places_.clear();
  for (const Ghost &ghost : plan.zones)
    for (unsigned d = 0; d < shape_.dim && ghost.is_first; ++d)
      if (patch.U[shape_.B + d].data[ghost.place] != mean_of_faces(d, ghost.place)) {
        places_.push_back(ghost.place);
        break;
      }

  states_.resize(shape_.n_variables * places_.size());
  const Batch states(states_.data(), places_.size());
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    for (std::size_t i = 0; i < states.size; ++i)
      states(v, i) = patch.U[v].data[places_[i]];
  problem_.equations->recover(states, states);
  for (unsigned d = 0; d < shape_.dim; ++d)
    for (std::size_t i = 0; i < states.size; ++i)
      states(shape_.B + d, i) = mean_of_faces(d, places_[i]);
  problem_.equations->conserve(states, states);
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    for (std::size_t i = 0; i < states.size; ++i)
      patch.U[v].data[places_[i]] = states(v, i);
}

template <typename Visit>
void Boundaries::for_each_wall(const BlockIndex block, const Visit &visit) const
{
  if (!blocks_.contains(block))
    return;
  Neighbourhood::ways(shape_.dim).for_each([&](const Index3 &way) {
    const BlockIndex other = mesh_.around(block)[way];
    for (unsigned d = 0; d < shape_.dim && other != no_cell; ++d)
      for (const int side : {0, 1}) {
        const std::optional<unsigned> part = mesh_[other].boundary[d][side];
        const Mirror *mirror = part ? problem_.boundaries[*part].mirror() : nullptr;
        const int plane = (way[d] + side) * shape_.n_zones;
        if (mirror != nullptr && plane >= 0 && plane <= shape_.n_zones)
          visit(*mirror, d, region_of(shape_, way).layer(d, plane), other == block);
      }
  });
}

// The walls of the neighbours count too: their edges may be ours.
void Boundaries::close_edges(const BlockIndex block, const Patch &patch, Fluxes &fluxes) const
{
  if (shape_.n_staggered < 2)
    return;
  for_each_wall(block, [&](const Mirror &mirror, const unsigned d, const Box &wall, bool) {
    for (const auto &[x, y, z] : planes(shape_.n_staggered))
      if ((x == d || y == d) && mirror.field() != Mirror::Field::through)
        clear(patch, wall.faces(x == d ? y : x), fluxes.E(z));
  });
}

void Boundaries::close_faces(const BlockIndex block, const Patch &patch, Fluxes &fluxes) const
{
  for_each_wall(block,
                [&](const Mirror &mirror, const unsigned d, const Box &wall, const bool is_own) {
                  const bool is_tied = mirror.field() == Mirror::Field::tied;
                  for (unsigned v = 0; v < shape_.n_variables && is_own; ++v)
                    if (is_tied ? mirror.seals(v) : parity(mirror, d).factors[v] > 0)
                      clear(patch, wall, fluxes.F(d, v));
                });
}

Outflow Boundaries::outflow(const BlockIndex block, const Patch &patch, const Fluxes &fluxes,
                            const double dt) const
{
  Outflow outflow;
  const auto &[zones, width, boundary] = mesh_[block];
  for (unsigned d = 0; d < shape_.dim; ++d)
    for (const int side : {0, 1}) {
      const std::optional<unsigned> part = boundary[d][side];
      for (unsigned v = 0; part && v < shape_.n_variables; ++v) {
        double sum = 0;
        const ConstField F = fluxes.F(d, v);
        shape_.zones.layer(d, side * shape_.n_zones).for_each([&](const Index3 &face) {
          sum += F.data[patch.at(face)];
        });
        outflow.add(*part, v, (2 * side - 1) * dt * width[(d + 1) % 3] * width[(d + 2) % 3] * sum);
      }
    }
  return outflow;
}

void Boundaries::survey(const double time, Survey &survey)
{
  for (auto &[block, entry] : blocks_) {
    entry.prescribed.update(time);
    entry.prescribed.check();
    survey.add_boundary(entry.prescribed.crossing_time());
  }
}
} // namespace wavefan::blocks
