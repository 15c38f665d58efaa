#include <wavefan/blocks/boundaries/prescribed_ghosts.h>

#include <wavefan/base/errors.h>
#include <wavefan/blocks/block_assessor.h>
#include <wavefan/blocks/block_states.h>
#include <wavefan/scheme/shores.h>

#include <numeric>

namespace wavefan::blocks
{
PrescribedGhosts::PrescribedGhosts(const BlockShape &shape, const BlockMesh &mesh,
                                   const BlockIndex block, const GhostPlan &plan, Terms &terms,
                                   const unsigned degree)
    : zones(plan.zones.size(), Buffer(shape.conserved(), 0)), shape_(shape), mesh_(mesh),
      around_(mesh.around(block)), plan_(plan), terms_(terms),
      rule_(quadrature(hypercube(shape.dim), degree + (shape.is_revolved ? 1 : 0)))
{}

void PrescribedGhosts::update(const double time)
{
  if (time_ && (time_ == time || !depends_on_time_))
    return;
  time_ = time;
  faces.clear();
  mistake_.clear();
  stable_step_ = no_limit;

  const BoundaryConditions &boundaries = terms_.problem.boundaries;
  for (std::size_t g = 0; g < zones.size(); ++g)
    if (const std::vector<Ghost> &group = plan_.zones[g];
        const StateFunction *state = boundaries[group.front().boundary].prescribed()) {
      depends_on_time_ = depends_on_time_ || state->depends_on_time();
      zones[g].resize(group.size());
      for (std::size_t i = 0; i < group.size(); ++i)
        find_zone(group[i], *state, zones[g].part(i, 1));
    }
  for (unsigned d = 0; d < shape_.n_staggered; ++d)
    for (const Ghost &ghost : plan_.faces[d])
      if (const StateFunction *state = boundaries[ghost.boundary].prescribed())
        faces.push_back(find_face(ghost, d, *state));
}

Pack PrescribedGhosts::stable_step() const
{
  if (!mistake_.empty())
    throw InputError(mistake_);
  return stable_step_;
}

Buffer PrescribedGhosts::xt_of(const Ghost &ghost, const std::optional<unsigned> normal,
                               const bool on_boundary) const
{
  const Index3 index = in_neighbour(shape_, ghost.way, ghost.index);
  Buffer xt(4, rule_.size());
  for (unsigned q = 0; q < rule_.size(); ++q) {
    const Point in_zones = Point::generate([&](const std::size_t d) {
      const double s = index[d] + (normal == d ? 0 : rule_.points[q][d]);
      return on_boundary ? clip(s, 0., double(shape_.n_zones)) : s;
    });
    set_vector(xt, q, join(mesh_[around_[ghost.way]].zones.position(in_zones), time_.value()));
  }
  return xt;
}

void PrescribedGhosts::find_zone(const Ghost &ghost, const StateFunction &state, const Batch mean)
{
  const Buffer U(shape_.conserved(), rule_.size()), speeds(shape_.dim);
  state.conserved(xt_of(ghost, std::nullopt, false), U);
  if (!terms_.equations.are_all_admissible(U))
    try {
      state.checked_conserved(xt_of(ghost, std::nullopt, true), U);
    } catch (const InputError &error) {
      mistake_ = error.what();
    }
  level_banks(terms_.equations.variables(), U);
  copy(mean_of(ghost, U), mean);

  terms_.equations.assess(U.part(0, 1), shape_.dim, Buffer(shape_.primitive()), Buffer(1), speeds);
  stable_step_ = min(stable_step_, stable_step_in(mesh_[around_[ghost.way]], terms_, speeds).waves);
}

Buffer PrescribedGhosts::find_face(const Ghost &ghost, const unsigned normal,
                                   const StateFunction &state)
{
  const Buffer U(shape_.conserved(), rule_.size());
  state.conserved(xt_of(ghost, normal, false), U);
  if (!std::isfinite(mean_of(ghost, U)(shape_.B + normal, 0)))
    state.conserved(xt_of(ghost, normal, true), U);
  return mean_of(ghost, U);
}

Buffer PrescribedGhosts::mean_of(const Ghost &ghost, const ConstBatch U) const
{
  std::vector<double> weights = rule_.weights;
  for (std::size_t q = 0; q < weights.size() && shape_.is_revolved; ++q)
    weights[q] *= mesh_[around_[ghost.way]].zones.weight(
        in_neighbour(shape_, ghost.way, ghost.index), rule_.points[q]);

  Buffer mean(U.components);
  for (std::size_t v = 0; v < shape_.n_variables; ++v)
    mean(v, 0) = std::inner_product(weights.begin(), weights.end(), U[v].begin(), 0.);
  return mean;
}
} // namespace wavefan::blocks
