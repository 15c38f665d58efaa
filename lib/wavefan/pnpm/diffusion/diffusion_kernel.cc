#include <wavefan/pnpm/diffusion/diffusion_kernel.h>

namespace wavefan::pnpm
{
DiffusionKernel::DiffusionKernel(const Discretisation &cells, const Element &element, Terms &terms,
                                 const CellDiffusion &inside)
    : element_(element), diffusion_(*terms.cells.diffusion()),
      operator_(terms.diffusive_faces.value()), inside_(inside), turns_(terms.cells.turns()),
      mortars_(element, cells.options.degrees.M), n_variables_(cells.variables.n),
      n_traces_(inside.mean().components.n),
      open_sides_(find_boundary_sides(cells, terms.problem.boundaries, 1,
                                      &BoundaryCondition::lets_diffusion_pass)),
      limits_volumes_(cells.options.limiter && cells.options.degrees.N == 0), of_mean_(n_traces_),
      traces_(element.reference.n_faces() * n_traces_, element.face_rule.size()),
      on_part_(n_traces_, traces_.size), normals_(3, traces_.size),
      change_(diffusion_.n_potentials, traces_.size),
      tensor_(inside.gradients().components, traces_.size),
      lifted_(tensor_.components, element.rule.size()),
      fluxes_(element.reference.dim * n_variables_, lifted_.size)
{}

void DiffusionKernel::find_traces(const CellBatch &batch, const Mask<Pack> &is_flat,
                                  const ConstPackBatch mean)
{
  for (unsigned f = 0; f < element_.reference.n_faces(); ++f)
    element_.trace(f, inside_.mean(), on_face(f));
  for (const BoundarySide &side : open_sides_[batch.number])
    open(side);

  flatness_ = select(is_flat, Pack(1.), limits_volumes_ ? unresolved_share() : Pack(0.));
  if (any_of(flatness_ > 0.))
    diffusion_.potentials(mean, of_mean_);
  flatten(traces_);
}

Pack DiffusionKernel::unresolved_share() const
{
  constexpr double onset = 1.3, end = 1.6;
  Pack share = 0.;
  for (unsigned c = diffusion_.n_potentials; c < diffusion_.size(); ++c) {
    Pack least = no_limit, most = 0.;
    for (const Pack &coefficient : inside_.mean()[c]) {
      least = min(least, coefficient);
      most = max(most, coefficient);
    }
    share = max(share, (most / max(least, Pack(1e-290)) - onset) * (1 / (end - onset)));
  }
  return min(share, Pack(1.));
}

void DiffusionKernel::flatten(const PackBatch traces) const
{
  if (any_of(flatness_ > 0.))
    for (std::size_t c = 0; c < traces.components.n; ++c)
      for (Pack &trace : traces[c]) {
        const Pack &flat = of_mean_(c % n_traces_, 0);
        where(flatness_ > 0., trace) =
            select(flatness_ < 1., trace + flatness_ * (flat - trace), flat);
      }
}

void DiffusionKernel::open(const BoundarySide &side)
{
  const std::size_t n = diffusion_.n_potentials;
  element_.trace(side.face, inside_.gradients(), tensor_);
  std::ranges::fill(change_.all(), 0.);
  for (unsigned k = 0; k < element_.reference.dim; ++k)
    add_scaled(change_, side.normal[k], tensor_.slice(k * n, n), change_);

  const DiffusiveTraces traces(diffusion_, on_face(side.face));
  spread(as_batch(side.normal.entries), normals_);
  operator_.flux_of_step(traces.V, change_, normals_, tensor_);
  for (std::size_t i = 0; i < tensor_.all().size(); ++i)
    where(side.lanes, traces.G.all()[i]) -= tensor_.all()[i];
}

void DiffusionKernel::put_traces(const CellBatch &batch, Faces &faces, const Span span)
{
  for (unsigned f = 0; f < element_.reference.n_faces(); ++f)
    faces.put_traces(Faces::Trace::diffusion, span, batch.cells, f, on_face(f));
  for (unsigned f = 0; f < batch.is_split.size(); ++f)
    if (any_of(batch.is_split[f] > 0.))
      for (unsigned part = 0; part < mortars_.n_parts(); ++part) {
        mortars_(f, part, inside_.mean(), on_face(f), on_part_);
        flatten(on_part_);
        faces.put_traces(Faces::Trace::diffusion, span, batch.cells, f, part, on_part_);
      }
}

void DiffusionKernel::add_lifts(const CellBatch &batch, const Faces &faces, const Pack &factor,
                                const PackBatch residual, const std::span<Pack> sum)
{
  for (unsigned f = 0; f < element_.reference.n_faces(); ++f) {
    faces.get_lifts(batch, f, factor, tensor_);
    element_.lift(f, tensor_, lifted_, f == 0 ? Write::assign : Write::add);
  }
  std::ranges::fill(fluxes_.all(), 0.);
  inside_.subtract(lifted_, batch.gradients.batch(), 1., fluxes_);
  for (unsigned d = 0; d < element_.reference.dim; ++d)
    element_.test_volume(d, fluxes_.slice(d * n_variables_, n_variables_), residual, Write::add);

  // This is the adjoint of CellDiffusion's gradient. The lifts have the Jacobian as a factor.
  const Rings &rings = batch.rings;

  for (const auto &[to, from, sign] : turns_) {
    const PackBatch lift = fluxes_.slice(0, 1), times_r = fluxes_.slice(1, 1);
    std::ranges::transform(lifted_[2 * diffusion_.n_potentials + from - diffusion_.first],
                           batch.jacobians, lift.data, std::divides());
    if (rings.are_near_axis()) {
      std::ranges::transform(lift[0], rings.over_radius, times_r.data, std::divides());
      multiply(rings.quotient, times_r, lift);
    }
    std::ranges::transform(lift[0], rings.over_radius, lift.data, std::multiplies());
    batch.space->add_projection(batch, lift[0], sign, to, sum);
  }
}
} // namespace wavefan::pnpm
