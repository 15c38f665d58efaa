#include <wavefan/output/monitors.h>

#include <wavefan/input/text.h>
#include <wavefan/problem/boundaries/boundary_faces.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
template <typename Value>
std::vector<Value> followed_by(std::vector<Value> first, const std::vector<Value> &second)
{
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// On this rank's faces in some parts of the boundary. The scheme leaves it out of its fluxes.
Point force_of_equilibrium(const Problem &problem, const Grid &grid,
                           const std::function<bool(unsigned)> &is_chosen)
{
  Point force = Point::zero();
  const StateFunction *state = problem.initial_state->equilibrium();
  if (state == nullptr)
    return force;

  const Equations &equations = problem.equations->without_equilibrium();
  const Quadrature &rule = quadrature(reference_cell(grid.domain().shapes.front()).face_shape, 11);
  const Buffer U(equations.conserved()), F(equations.n_variables());
  for_each_boundary_face(grid, 1, [&](const BoundaryFace &face) {
    for (unsigned q = 0; q < rule.size() && is_chosen(face.part); ++q) {
      const Point x = face.position(rule.points[q]);
      state->conserved(as_batch(join(x, 0.).entries), U);
      equations.fluxes(U, 1, as_batch(face.cell.area_normal(face.number, rule.points[q]).entries),
                       F);
      force += rule.weights[q] * face.cell.circumference(x) *
               point_at(F.from_component(equations.variables().velocity.value()), 0);
    }
  });
  return force;
}
} // namespace

Monitors::Monitors(const MonitorRequest &request, const std::filesystem::path &folder,
                   const Grid &grid, const Equations &equations,
                   const std::optional<std::size_t> kept_until)
    : request_(request), grid_(grid), equations_(equations)
{
  const std::vector<std::string> &variables = equations.variables().primitive;
  if (!request.probes.empty())
    probes_.emplace(grid.ranks(), folder / "probes.csv",
                    followed_by({"time", "probe", "x", "y", "z"}, variables), kept_until);
  if (!request.on_lines.empty())
    lines_.emplace(grid.ranks(), folder / "lines.csv",
                   followed_by({"time", "line", "distance", "x", "y", "z"}, variables), kept_until);
  if (!request.boundaries.empty())
    forces_.emplace(grid.ranks(), folder / "forces.csv",
                    std::vector<std::string>{"time", "boundary", "Fx", "Fy", "Fz"}, kept_until);
}

void Monitors::record_probes(Scheme &scheme, const std::size_t step, const double time)
{
  if (!probes_)
    return;
  const PointSampler &sampler =
      at_probes_ ? *at_probes_ : at_probes_.emplace(grid_, request_.probes);
  probes_->add(step, [&] {
    std::string text;
    for (const auto &[p, values] : sampler.sample(equations_, scheme)) {
      const Point &x = request_.probes[p];
      text += row_line(followed_by({double(step), time, double(p + 1), x[0], x[1], x[2]}, values));
    }
    return text;
  });
}

void Monitors::record_lines(Scheme &scheme, const std::size_t step, const double time)
{
  if (!lines_)
    return;
  lines_->add(step, [&] {
    std::string text;
    const std::vector<Point> &points = request_.on_lines;
    for (const auto &[p, values] : PointSampler(grid_, points).sample(equations_, scheme)) {
      const std::size_t line = p / request_.points_per_line;
      const Point &x = points[p];
      const double distance = norm(x - points[line * request_.points_per_line]);
      text += row_line(
          followed_by({double(step), time, double(line + 1), distance, x[0], x[1], x[2]}, values));
    }
    return text;
  });
}

void Monitors::record_forces(const Forces &forces, const std::size_t step, const double time)
{
  if (!forces_)
    return;
  forces_->add(step, [&] {
    std::string text;
    for (const auto &[name, force] : forces)
      text += fmt::format("{},{:.17g},{},{}", step, time, text_field(name), row_line(force));
    return text;
  });
}

Forces forces_on(const std::vector<std::string> &boundaries, const Grid &grid,
                 const Problem &problem, const Outflow &outflow, const double dt)
{
  Forces forces;
  for (const std::string &name : boundaries) {
    const unsigned momentum = problem.equations->variables().velocity.value();
    const auto is_named = [&](const unsigned part) {
      return std::ranges::count(grid.domain().boundaries[part], folded(name), folded) > 0;
    };
    std::array<double, 3> force = force_of_equilibrium(problem, grid, is_named).entries;
    for (const auto &[part, amounts] : outflow.parts)
      if (is_named(part))
        for (unsigned k = 0; k < 3; ++k)
          force[k] += amounts[momentum + k] / dt;
    grid.ranks().sum(force);
    if (problem.is_revolved()) // the others cancel round the axis
      force = {force[0], 0, 0};
    forces.emplace_back(name, force);
  }
  return forces;
}
} // namespace wavefan
