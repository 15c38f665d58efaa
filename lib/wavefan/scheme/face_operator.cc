#include <wavefan/scheme/face_operator.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/physics/extended/extended_equations.h>
#include <wavefan/physics/extended/scalars.h>

namespace wavefan
{
void FaceOperator::fluxes(const ConstBatch left, const ConstBatch right, const ConstBatch normals,
                          const ConstBatch shock, const Solver solver, const Batch fluxes)
{
  assert(left.components.form != StateForm::unstated);
  const Given given = left.may_be(StateForm::conserved) ? Given::conserved : Given::primitive;
  solve(given, left, right, normals, shock, solver, fluxes);

  const Variables &variables = problem_.equations->variables();
  if (const unsigned n = variables.n_given(); variables.has_equilibrium) {
    solve(given, left.from_component(n), right.from_component(n), normals, shock, solver,
          fluxes.from_component(n));
    subtract_equilibrium(variables, fluxes.part(0, left.size));
  }
  for (const PassiveScalar &scalar : variables.scalars)
    for_each_pack(left.size, [=, s = scalar.variable,
                              rho = variables.density](const PackCursor &at) {
      const Pack m = at.load(fluxes, rho);
      const auto upwind = [&](const unsigned v) {
        return select(m > 0., at.load(left, v), at.load(right, v));
      };
      at.store(m * (given == Given::primitive ? upwind(s) : mass_fraction(upwind(s), upwind(rho))),
               fluxes.from_component(s));
    });
}

void FaceOperator::vertex_fluxes(const VertexSolver &solver, const VertexStates &states,
                                 const Batch F, const Batch G, const Batch E)
{
  solver.evaluate(states, F, G, E);

  const Variables &variables = problem_.equations->variables();
  if (const unsigned n = variables.n_given(); variables.has_equilibrium) {
    VertexStates at_rest = states;
    for (ConstBatch *corner : {&at_rest.RU, &at_rest.LU, &at_rest.LD, &at_rest.RD})
      *corner = corner->from_component(n);
    E_at_rest_.resize(F.size);
    solver.evaluate(at_rest, F.from_component(n), G.from_component(n), E_at_rest_);
    for (const Batch &flux : {F, G}) {
      if (variables.magnetic_field) // that place holds the normal field
        std::ranges::fill(flux[n + variables.psi()], 0.);
      subtract_equilibrium(variables, flux);
    }
    std::ranges::transform(E[0], E_at_rest_[0], E[0].begin(), std::minus());
  }

  // A scalar comes from the upwind corner. Near an axis that passes over into the mean of two.
  for (const PassiveScalar &scalar : variables.scalars)
    for_each_pack(F.size, [&, s = scalar.variable](const PackCursor &at) {
      const Pack m_x = at.load(F, variables.density), m_y = at.load(G, variables.density);
      const Pack steepness = 2. / (abs(m_x) + abs(m_y) + 1e-300);
      const auto upwind = [&](const Pack &m, const Pack &below, const Pack &above) {
        return 0.5 * (below + above) + clip(steepness * m, Pack(-0.5), Pack(0.5)) * (below - above);
      };
      const Pack Y = upwind(m_x, upwind(m_y, at.load(states.LD, s), at.load(states.LU, s)),
                            upwind(m_y, at.load(states.RD, s), at.load(states.RU, s)));
      at.store(m_x * Y, F.from_component(s));
      at.store(m_y * Y, G.from_component(s));
    });
}

void FaceOperator::solve(const Given given, const ConstBatch left, const ConstBatch right,
                         const ConstBatch normals, const ConstBatch shock, const Solver solver,
                         const Batch fluxes)
{
  if (solver == Solver::positive)
    return solvers_.positive_flux->evaluate(given, left, right, normals, fluxes);

  if (steady_flux)
    (*steady_flux)(*solvers_.flux, left, right, normals, fluxes);
  else
    solvers_.flux->evaluate(given, left, right, normals, fluxes);
  for_each_pack(shock.size, [&](const PackCursor &at) {
    const Pack share = at.load(shock);
    if (!any_of(share > 0.))
      return;
    const auto here = [&](const ConstBatch &batch) { return batch.part(at.first, at.n_filled); };
    solvers_.positive_flux->evaluate(given, here(left), here(right), here(normals),
                                     Batch(positive_).part(0, at.n_filled));
    for (std::size_t v = 0; v < positive_.components.n; ++v) {
      // At either end the other flux may be no number.
      const Pack F = at.load(fluxes, v);
      const Pack &positive = positive_(v, 0);
      at.store(select(share == 1., positive, select(share > 0., F + share * (positive - F), F)),
               fluxes.from_component(v));
    }
  });
}

void FaceOperator::outer_states(const unsigned part, const BoundaryPoints &points,
                                const Batch outside, const ConstBatch prescribed) const
{
  const BoundaryCondition &condition = problem_.boundaries[part];
  if (prescribed.size > 0)
    copy(prescribed, outside);
  else if (condition.prescribed() != nullptr)
    condition.prescribed()->conserved(points.xt, outside);
  condition.apply(points, outside);
}

void FaceOperator::boundary_fluxes(const unsigned part, const BoundaryPoints &points,
                                   const ConstBatch shock, const Solver solver, const Batch outside,
                                   const Batch fluxes)
{
  outer_states(part, points, outside);
  const Mirror *mirror = problem_.boundaries[part].mirror();
  if (steady_flux)
    steady_flux->is_at_open_boundary = mirror == nullptr;
  this->fluxes(points.inside, outside, points.normals, shock, solver, fluxes);
  if (steady_flux)
    steady_flux->is_at_open_boundary = false;
  if (mirror != nullptr)
    mirror->seal(fluxes);
}
} // namespace wavefan
