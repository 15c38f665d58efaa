#include <wavefan/blocks/boundaries/boundaries.h>

#include <wavefan/blocks/block_states.h>

#include <numeric>

namespace wavefan::blocks
{
namespace
{
using Kind = BoundaryCondition::Kind;

void clear(const Patch &patch, const Box &box, const Field field)
{
  box.for_each([&](const Index3 &index) { field[patch.at(index)] = 0; });
}

std::vector<double> parities_of(const Mirror &mirror, const unsigned axis,
                                const std::size_t n_variables)
{
  std::vector<double> parities(n_variables, 1);
  if (mirror.field() == Mirror::Field::tied)
    return parities;

  // No two entries of this state are alike, so any mixing of them shows.
  std::vector<double> state(n_variables), image(n_variables);
  std::iota(state.begin(), state.end(), 1.);
  mirror.reflect(as_batch(state), as_batch(unit_vector(axis).entries), as_batch(image));
  for (std::size_t v = 0; v < n_variables; ++v)
    parities[v] = abs(abs(image[v]) - state[v]) < 1e-12 ? std::copysign(1., image[v]) : 0;
  return parities;
}
} // namespace

Boundaries::Boundaries(const BlockShape &shape, const BlockMesh &mesh, Terms &terms,
                       const unsigned degree)
    : shape_(shape), mesh_(mesh), terms_(terms), conditions_(terms.problem.boundaries),
      inside_(shape.conserved()), outside_(inside_), normals_(3), xt_(4)
{
  using enum Mirror::Field;
  for (const Mirror::Field field : {along, tied, through, round_axis})
    for (unsigned d = 0; d < shape.dim; ++d)
      if (field == along || field == round_axis || shape.n_staggered > 0)
        parities_[std::size_t(field)][d] =
            parities_of({terms.equations, field}, d, shape.n_variables);

  for (BlockIndex block = 0; block < mesh.n_owned(); ++block)
    if (mesh.is_at_boundary(block)) {
      const GhostPlan &plan =
          plans_.try_emplace(GhostPlan::key(shape, mesh, block), shape, mesh, block).first->second;
      blocks_.emplace(block, AtBoundary{&plan, {shape, mesh, block, plan, terms, degree}});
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
    if (conditions_[ghost.boundary].mirror() != nullptr)
      patch.corner_faces.push_back({ghost.axis, ghost.side(), ghost.mirror, ghost.boundary});
  for (std::size_t g = 0; g < plan->zones.size(); ++g)
    fill_zones(block, plan->zones[g], prescribed.zones[g], time, patch);
  if (shape_.n_staggered > 0) {
    fill_faces(block, *plan, prescribed.faces, time, patch);
    match_zones_to_faces(*plan, patch);
  }
}

std::span<const std::vector<Ghost>> Boundaries::ghost_zones(const BlockIndex block) const
{
  const auto found = blocks_.find(block);
  return found != blocks_.end() ? found->second.plan->zones : std::span<const std::vector<Ghost>>();
}

void Boundaries::fill_zones(const BlockIndex block, const std::vector<Ghost> &group,
                            const ConstBatch prescribed, const double time, Patch &patch)
{
  const Ghost &first = group.front();
  const BoundaryCondition &condition = conditions_[first.boundary];
  for (Buffer *buffer : {&inside_, &outside_, &normals_, &xt_})
    buffer->resize(group.size());
  for (unsigned k = 0; k < 3; ++k)
    std::ranges::fill(normals_[k], k == first.axis ? first.side() : 0);
  for (std::size_t i = 0; i < group.size() && condition.is(Kind::registered); ++i)
    set_vector(xt_, i, join(position(block, group[i], {0.5, 0.5, 0.5}), time));

  // A registered type may be a wall, which is tight only if the ghosts mirror the zones.
  const auto from =
      condition.mirror() || condition.is(Kind::registered) ? &Ghost::mirror : &Ghost::nearest;
  for (unsigned v = 0; v < shape_.n_variables; ++v)
    std::ranges::transform(group, inside_[v].begin(),
                           [U = patch.U[v], from](const Ghost &ghost) { return U[ghost.*from]; });
  terms_.faces.outer_states(first.boundary, {inside_, inside_, normals_, xt_}, outside_,
                            prescribed);

  // The ghost faces have the far field's own B. Waves that left would lose their part in it, and
  // return stronger where the flow carries them back in. So there the face solver parts the waves.
  if (shape_.n_staggered > 1 && shape_.velocity && condition.is(Kind::far_field))
    for (std::size_t i = 0; i < group.size(); ++i)
      if (first.side() * prescribed(*shape_.velocity + first.axis, i) < 0)
        copy(prescribed.part(i, 1), outside_.part(i, 1));

  for (unsigned v = 0; v < shape_.n_variables; ++v) {
    const Field U = patch.U[v];
    for (std::size_t i = 0; i < group.size(); ++i)
      group[i].contribute(outside_(v, i), U);
  }

  for (unsigned d = 0; d < shape_.dim; ++d)
    if (const Field widths = patch.inverse_width[d]; patch.is_graded[d])
      for (const Ghost &ghost : group)
        ghost.contribute(widths[ghost.mirror], widths);
}

Point Boundaries::position(const BlockIndex block, const Ghost &ghost, const Point &xi) const
{
  return mesh_[mesh_.around(block)[ghost.way]].zones.position(
      in_neighbour(shape_, ghost.way, ghost.index), xi);
}

void Boundaries::fill_faces(const BlockIndex block, const GhostPlan &plan,
                            const std::span<const Buffer> prescribed, const double time,
                            Patch &patch) const
{
  auto next = prescribed.begin();
  const Buffer inside(shape_.conserved()), outside(inside);
  for (unsigned d = 0; d < shape_.n_staggered; ++d) {
    const Field b = patch.b[d];
    for (const Ghost &ghost : plan.faces[d]) {
      const BoundaryCondition &condition = conditions_[ghost.boundary];
      if (const Mirror *mirror = condition.mirror())
        ghost.contribute(parity(*mirror, ghost.axis, shape_.B + d) * b[ghost.mirror], b);
      else if (!condition.is(Kind::registered))
        ghost.contribute(
            condition.prescribed() != nullptr ? (*next++)(shape_.B + d, 0) : b[ghost.nearest], b);
      else {
        // It sees the field of the mirrored face, so that a wall gets the exact image.
        const Box zones = patch.with_ghosts();
        const bool is_tangential = d != ghost.axis;
        const Offset below =
            is_tangential && ghost.index[d] == zones.lower[d] ? 0 : patch.at.stride(d);
        const Offset above = is_tangential && ghost.index[d] == zones.upper[d] ? below : 0;
        for (unsigned v = 0; v < shape_.n_variables; ++v)
          inside(v, 0) =
              0.5 * (patch.U[v][ghost.mirror - below] + patch.U[v][ghost.mirror - above]);
        inside(shape_.B + d, 0) = b[ghost.mirror];
        const Point n = double(ghost.side()) * unit_vector(ghost.axis);
        const auto xt = join(position(block, ghost, 0.5 * (Point{1, 1, 1} - unit_vector(d))), time);
        terms_.faces.outer_states(ghost.boundary,
                                  {inside, inside, as_batch(n.entries), as_batch(xt.entries)},
                                  outside, *next++);
        ghost.contribute(outside(shape_.B + d, 0), b);
      }
    }
  }
}

/// Gives each ghost zone the mean field of its faces, at the same pressure.
void Boundaries::match_zones_to_faces(const GhostPlan &plan, Patch &patch)
{
  const auto mean_of_faces = [&](const unsigned d, const Offset place) {
    return 0.5 * (patch.b[d][place] + patch.b[d][place + patch.at.stride(d)]);
  };
  std::vector<Offset> places;
  for (const std::vector<Ghost> &group : plan.zones)

    for (const Ghost &ghost : group) {
      bool differs = false;
      for (unsigned d = 0; d < shape_.dim; ++d)
        differs = differs || patch.U[shape_.B + d][ghost.place] != mean_of_faces(d, ghost.place);
      if (differs && ghost.is_first)
        places.push_back(ghost.place);
    }

  const Buffer U(shape_.conserved(), places.size()), W(shape_.primitive(), U.size);
  for (std::size_t i = 0; i < U.size; ++i)
    copy(patch.U.batch({places[i], 1}), U.part(i, 1));
  terms_.equations.recover(U, W);
  for (unsigned d = 0; d < shape_.dim; ++d)
    for (std::size_t i = 0; i < U.size; ++i)
      W(shape_.B + d, i) = mean_of_faces(d, places[i]);
  terms_.equations.conserve(W, U);
  for (std::size_t i = 0; i < U.size; ++i)
    copy(U.part(i, 1), patch.U.batch({places[i], 1}));
}

template <typename Visit>
void Boundaries::for_each_wall(const BlockIndex block, const Visit &visit) const
{
  if (!blocks_.contains(block))
    return;
  Neighbourhood::ways(shape_.dim).for_each([&](const Index3 &way) {
    const BlockIndex other = mesh_.around(block)[way];
    if (other == no_cell)
      return;
    for (unsigned d = 0; d < shape_.dim; ++d)
      for (const int side : {0, 1}) {
        const std::optional<unsigned> part = mesh_[other].boundary[d][side];
        const Mirror *mirror = part ? conditions_[*part].mirror() : nullptr;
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
                  for (unsigned v = 0; v < shape_.n_variables; ++v)
                    if (is_own && (is_tied ? mirror.seals(v) : parity(mirror, d, v) > 0))
                      clear(patch, wall, fluxes.F(d, v));
                });
}

Outflow Boundaries::outflow(const BlockIndex block, const Patch &patch, const Fluxes &fluxes,
                            const double dt) const
{
  Outflow outflow;
  const Block &own = mesh_[block];
  const Point &width = own.width;
  for (unsigned d = 0; d < shape_.dim; ++d)
    for (const int side : {0, 1}) {
      const std::optional<unsigned> part = own.boundary[d][side];
      if (!part)
        continue;
      for (unsigned v = 0; v < shape_.n_variables; ++v) {
        double sum = 0;
        const ConstField F = fluxes.F(d, v);
        shape_.zones.layer(d, side * shape_.n_zones).for_each([&](const Index3 &face) {
          sum += own.circumference(face[1] + (d == 1 ? 0 : 0.5)) * F[patch.at(face)];
        });
        outflow.add(*part, v, (2 * side - 1) * dt * width[(d + 1) % 3] * width[(d + 2) % 3] * sum);
      }
    }
  return outflow;
}

void Boundaries::find_exits(const BlockIndex block, const Patch &patch, const Fluxes &fluxes,
                            Exits &exits) const
{
  exits.faces.clear();
  exits.rates.clear();
  const Block &own = mesh_[block];
  for (unsigned d = 0; d < shape_.dim; ++d)
    for (const int side : {0, 1})
      if (const std::optional<unsigned> part = own.boundary[d][side];
          part && terms_.problem.is_watched(*part))
        shape_.zones.layer(d, side * shape_.n_zones).for_each([&](const Index3 &face) {
          const double area = own.width[(d + 1) % 3] * own.width[(d + 2) % 3] *
                              own.circumference(face[1] + (d == 1 ? 0 : 0.5));
          exits.faces.push_back({*part, d, side, face});
          for (unsigned v = 0; v < shape_.n_variables; ++v)
            exits.rates.push_back((2 * side - 1) * area * fluxes.F(d, v)[patch.at(face)]);
        });
}

Pack Boundaries::stable_step(const BlockIndex block, const double time)
{
  const auto found = blocks_.find(block);
  if (found == blocks_.end())
    return no_limit;
  found->second.prescribed.update(time);
  return found->second.prescribed.stable_step();
}
} // namespace wavefan::blocks
