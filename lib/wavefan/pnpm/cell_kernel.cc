#include <wavefan/pnpm/cell_kernel.h>

#include <wavefan/pnpm/stability.h>

namespace wavefan::pnpm
{
CellKernel::CellKernel(const Element &element, const Problem &problem, const Options options)
    : element_(&element), equations_(problem.equations.get()), options_(options),
      n_variables_(equations_->n_variables()),
      stability_limit_(stability_limit(element.shape, options.degrees)),
      space_(element, options.degrees, n_variables_),
      sources_(problem.sources.exist()
                   ? std::make_unique<CellSources>(problem.sources, *equations_, element)
                   : nullptr),
      predictor_(element, *equations_, sources(), options.time_degree),
      values_(n_variables_ * element.rule.size()), residual_(values_.size()),
      part_tracer_(element, options.degrees.M)
{
  const std::size_t n_trace_points = std::size_t(element.reference.n_faces()) *
                                     element.face_rule.size() *
                                     flux_times(options.time_degree).size();
  solution.resize(values_.size());
  mean.resize(n_variables_);
  traces_.resize(n_variables_ * n_trace_points);
  scalars_.resize(max(n_trace_points, std::size_t(element.rule.size())));
}

const Pack *CellKernel::values(const CellBatch &batch)
{
  return space_.values(batch, solution.data(), values_.data());
}

const Pack *CellKernel::stored_values(const CellBatch &batch)
{
  return space_.stored_values(batch, solution.data(), values_.data());
}

Mask<Pack> CellKernel::is_admissible(const Pack *states, const std::size_t n_points)
{
  equations_->admissible(as_batch(states, n_points), as_batch(scalars_.data(), n_points));
  Pack all = scalars_[0];
  for (std::size_t q = 1; q < n_points; ++q)
    all *= scalars_[q];
  return all > 0.;
}

void CellKernel::drop_reconstruction(const Mask<Pack> &lanes)
{
  for (std::size_t i = space_.size(); i < solution.size(); ++i)
    where(lanes, solution[i]) = 0.;
}

template <typename Visit>
void CellKernel::for_each_part(const CellBatch &batch, const Visit &visit)
{
  const unsigned n_parts = part_tracer_.n_parts();
  for (unsigned f = 0; f < batch.is_split.size(); ++f)
    for (unsigned part = 0; part < n_parts && any_of(batch.is_split[f] > 0.); ++part) {
      part_traces_.resize(n_parts * traces_.size());
      visit(f, part, &part_traces_[(f * n_parts + part) * traces_.size() / batch.is_split.size()]);
    }
}

Mask<Pack> CellKernel::predict(const CellBatch &batch, const Pack &dt)
{
  const Pack *states = predictor_.evolve(batch, values(batch), dt);

  const unsigned n_faces = element_->reference.n_faces();
  const std::size_t n = traces_.size() / (n_faces * n_variables_);
  const std::size_t n_fields = n_variables_ * n / element_->face_rule.size();
  const Strided<Pack> traces{traces_.data(), n_variables_ * n};
  const bool is_checked = options_.limiter && options_.degrees.N == 0;
  Mask<Pack> unphysical(false);
  for (unsigned f = 0; f < n_faces; ++f) {
    element_->trace(f, n_fields, states, &traces(f, 0));
    if (is_checked)
      unphysical |= !is_admissible(&traces(f, 0), n);
  }

  for_each_part(batch, [&](const unsigned f, const unsigned part, Pack *on_part) {
    part_tracer_(f, part, n_fields, states, &traces(f, 0), on_part);
    if (is_checked)
      unphysical |= batch.is_split[f] > 0. && !is_admissible(on_part, n);
  });

  if (any_of(unphysical)) {
    space_.mean(batch, solution.data(), mean.data());
    for (Packs *all : {&traces_, &part_traces_})
      for (std::size_t i = 0; i < all->size(); ++i)
        where(unphysical, (*all)[i]) = mean[i / n % n_variables_];
  }
  return unphysical;
}

void CellKernel::pass_on(const CellBatch &batch, const Pack &dt, Faces &faces)
{
  for (unsigned f = 0; f < element_->reference.n_faces(); ++f)
    faces.put_traces(batch.cells, f, &traces_[f * n_variables_ * faces.n_trace_points()]);
  for_each_part(batch, [&](const unsigned f, const unsigned part, const Pack *on_part) {
    faces.put_traces(batch.cells, f, part, on_part);
  });

  if (options_.degrees.N > 0) {
    predictor_.test_volume(batch, dt, residual_.data());
    space_.add_residual(batch, residual_.data(), solution.data());
  }
  if (sources_) {
    std::ranges::fill(values_, 0.);
    predictor_.integrate_sources(dt, values_.data());
    space_.project(batch, values_.data(), residual_.data());
    for (std::size_t i = 0; i < space_.size(); ++i)
      solution[i] += residual_[i];
  }
}

void CellKernel::take_sources_of_mean(const CellBatch &batch, const Mask<Pack> &lanes,
                                      const Pack &dt)
{
  const std::size_t n_points = element_->rule.size();
  for (std::size_t i = 0; i < values_.size(); ++i)
    residual_[i] = values_[i] = mean[i / n_points];
  sources_->add_step(residual_.data(), dt, values_.data());
  space_.project(batch, values_.data(), residual_.data());
  space_.set_constant(lanes, residual_.data(), solution.data());
}

void CellKernel::correct(const CellBatch &batch, const Faces &faces, const Pack &pace)
{
  const bool has_modes = options_.degrees.N > 0;
  for (unsigned f = 0; f < element_->reference.n_faces(); ++f) {
    faces.get_inflow(batch.cells, f, pace * batch.inverse_volume, traces_.data());
    if (has_modes)
      element_->test_face(f, n_variables_, traces_.data(), residual_.data(),
                          f == 0 ? Write::assign : Write::add);
    else
      for (std::size_t v = 0; v < n_variables_; ++v)
        residual_[v] = f == 0 ? traces_[v] : residual_[v] + traces_[v];
  }
  if (has_modes)
    space_.add_residual(batch, residual_.data(), solution.data());
  else
    for (std::size_t v = 0; v < n_variables_; ++v)
      solution[v] += residual_[v];
  space_.mean(batch, solution.data(), mean.data());
}

Pack CellKernel::stable_step(const CellBatch &batch)
{
  const std::size_t n_faces = batch.face_areas.size();
  equations_->max_speeds(as_batch(mean.data(), 1), n_faces, as_batch(&batch.face_normals(0, 0), 1),
                         as_batch(scalars_.data(), 1));
  return step_for_speeds(batch);
}

std::pair<Pack, Pack> CellKernel::rates_with_cleaning(const CellBatch &batch)
{
  const std::span speeds(scalars_.data(), batch.face_areas.size());
  Pack area = 0., sweep = 0., fastest = 0.;
  for (std::size_t f = 0; f < speeds.size(); ++f) {
    area += batch.face_areas[f];
    sweep += batch.face_areas[f] * speeds[f];
    fastest = max(fastest, speeds[f]);
  }
  const unsigned momentum = equations_->variables().vectors.front().first;
  Pack flow = 0.;
  for (unsigned k = 0; k < element_->reference.dim; ++k)
    flow += square(mean[momentum + k] / (abs(mean[0]) + 1e-300));
  const Pack c_h = max(sweep / area, min(sqrt(flow), fastest));
  for (Pack &speed : speeds)
    speed = max(speed - c_h, Pack(0.));
  const Pack of_excess = 1. / step_for_speeds(batch);
  return {c_h / step_at_unit_speed(batch), of_excess};
}

Pack CellKernel::step_at_unit_speed(const CellBatch &batch)
{
  std::fill_n(scalars_.begin(), batch.face_areas.size(), 1.);
  return step_for_speeds(batch);
}

Pack CellKernel::step_for_speeds(const CellBatch &batch) const
{
  Pack sweep = 0.;
  for (std::size_t f = 0; f < batch.face_areas.size(); ++f)
    sweep += batch.face_areas[f] * scalars_[f];
  // The points of a nodal cell crowd where it is narrow.
  const Pack width = Space::is_nodal(element_->shape, options_.degrees) ? batch.taper : Pack(1.);
  return 2 * stability_limit_ * width / (sweep * batch.inverse_volume);
}
} // namespace wavefan::pnpm
