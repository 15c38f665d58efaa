#include <wavefan/analysis/surface.h>

#include <wavefan/input/text.h>

namespace wavefan
{
std::set<unsigned> parts_named(const std::string &name, const Domain &domain)
{
  std::set<unsigned> parts;
  for (unsigned part = 0; part < domain.boundaries.size(); ++part)
    if (!domain.is_axis(part) &&
        std::ranges::count(domain.boundaries[part], folded(name), folded) > 0)
      parts.insert(part);
  return parts;
}

std::vector<SurfacePoint> points_of(const BoundaryFlux &flux, const Grid &grid,
                                    const Problem &problem)
{
  const Geometry &cell = grid[flux.cell].geometry;
  const double share = grid.dim() > 1 ? flux.part.volume() / flux.part.reference().volume : 1;
  const Equations &equations = problem.equations->without_equilibrium();
  const Buffer U(equations.conserved()), F(equations.n_variables());

  std::vector<SurfacePoint> points;
  for (unsigned q = 0; q < flux.rule.size(); ++q) {
    const Point s = grid.dim() > 1 ? flux.part.position(flux.rule.points[q]) : Point::zero();
    const Point xi = cell.reference().on_face(flux.face, s), x = cell.position(xi);
    const double weight = flux.rule.weights[q];
    SurfacePoint &point = points.emplace_back(
        SurfacePoint{xi, x, weight * share * cell.circumference(x) * cell.area_normal(flux.face, s),
                     vector_of(flux.rates, q)});

    if (const StateFunction *equilibrium = problem.initial_state->equilibrium()) {
      equilibrium->conserved(as_batch(join(x, 0.).entries), U);
      equations.fluxes(U, 1, as_batch(point.area.entries), F);
    }
    for (unsigned v = 0; v < equations.n_variables(); ++v)
      point.rates[v] = weight * point.rates[v] + (equations.variables().is_scalar(v) ? 0 : F(v, 0));
  }
  return points;
}
} // namespace wavefan
