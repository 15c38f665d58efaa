#include <wavefan/blocks/prescribed_ghosts.h>

#include <wavefan/base/errors.h>
#include <wavefan/blocks/block_states.h>

#include <numeric>

namespace wavefan::blocks
{
PrescribedGhosts::PrescribedGhosts(const BlockShape &shape, const BlockMesh &mesh,
                                   const BlockIndex block, const GhostPlan &plan,
                                   const Problem &problem, const unsigned degree)
    : shape_(shape), mesh_(mesh), around_(mesh.around(block)), plan_(plan), problem_(problem),
      rule_(quadrature(hypercube(shape.dim), degree))
{}

void PrescribedGhosts::update(const double time)
{
  if (time_ && (time_ == time || !depends_on_time_))
    return;
  time_ = time;
  values_.clear();
  mistake_.clear();
  crossing_time_ = std::numeric_limits<double>::infinity();

  for (const Ghost &ghost : plan_.zones)
    if (const StateFunction *state = problem_.boundaries[ghost.boundary].prescribed()) {
      depends_on_time_ = depends_on_time_ || state->depends_on_time();
      add_zone(ghost, *state);
    }
  for (unsigned d = 0; d < shape_.n_staggered; ++d)
    for (const Ghost &ghost : plan_.faces[d])
      if (const StateFunction *state = problem_.boundaries[ghost.boundary].prescribed())
        add_face(ghost, d, *state);
}

void PrescribedGhosts::check() const
{
  if (!mistake_.empty())
    throw InputError(mistake_);
}

std::vector<double> PrescribedGhosts::events_of(const Ghost &ghost,
                                                const std::optional<unsigned> normal,
                                                const bool on_boundary) const
{
  const Index3 index = in_neighbour(shape_, ghost.way, ghost.index);
  std::vector<double> events(std::size_t(4) * rule_.size(), time_.value_or(0));
  for (unsigned q = 0; q < rule_.size(); ++q) {
    const Point in_zones = Point::generate([&](const std::size_t d) {
      const double s = index[d] + (normal == d ? 0 : rule_.points[q][d]);
      return on_boundary ? clip(s, 0., double(shape_.n_zones)) : s;
    });
    const Point x = mesh_[around_[ghost.way]].zones.position(in_zones);
    for (unsigned k = 0; k < 3; ++k)
      events[k * rule_.size() + q] = x[k];
  }
  return events;
}

void PrescribedGhosts::add_zone(const Ghost &ghost, const StateFunction &state)
{
  const Equations &equations = *problem_.equations;
  const std::size_t n = shape_.n_variables;
  const std::size_t n_points = rule_.size();
  std::vector<double> storage((2 * n + 4) * n_points);
  const Batch U(storage.data(), n_points);
  const Batch verdicts = U.from_component(2 * n);
  const Batch speeds = verdicts.from_component(1);

  state.conserved({events_of(ghost, std::nullopt, false).data(), n_points}, U);
  equations.assess(U, shape_.dim, U.from_component(n), verdicts, speeds);
  if (std::count(verdicts.data, verdicts.data + n_points, 0.) > 0)
    try {
      state.checked_conserved({events_of(ghost, std::nullopt, true).data(), n_points}, U);
      equations.assess(U, shape_.dim, U.from_component(n), verdicts, speeds);
    } catch (const InputError &error) {
      mistake_ = error.what();
    }

  for (std::size_t v = 0; v < n; ++v)
    values_.push_back(std::inner_product(rule_.weights.begin(), rule_.weights.end(), &U(v, 0), 0.));
  for (unsigned d = 0; d < shape_.dim; ++d)
    crossing_time_ = min(crossing_time_, mesh_[around_[ghost.way]].width[d] / abs(speeds(d, 0)));
}

void PrescribedGhosts::add_face(const Ghost &ghost, const unsigned normal,
                                const StateFunction &state)
{
  std::vector<double> storage(std::size_t(shape_.n_variables) * rule_.size());
  const Batch U(storage.data(), rule_.size());
  const auto mean = [&](const bool on_boundary) {
    state.conserved({events_of(ghost, normal, on_boundary).data(), U.size}, U);
    return std::inner_product(rule_.weights.begin(), rule_.weights.end(), &U(shape_.B + normal, 0),
                              0.);
  };
  const double outside = mean(false);
  values_.push_back(std::isfinite(outside) ? outside : mean(true));
}
} // namespace wavefan::blocks
