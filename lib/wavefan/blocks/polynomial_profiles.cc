#include <wavefan/blocks/polynomial_profiles.h>

#include <wavefan/base/phase.h>

namespace wavefan::blocks
{
PolynomialProfiles::PolynomialProfiles(const Patch &patch, const Equations &equations,
                                       ZoneSources *sources, const Options &options,
                                       const double edge_weight, const bool uses_edges)
    : patch_(patch), equations_(equations), sources_(sources), may_fall_back_(options.limiter),
      matrices_(patch.dim, options.M, edge_weight, uses_edges),
      reconstruction_(patch, options.M, options.limiter), is_needed_(patch.at, 1),
      is_high_(patch.at, 1), flux_gaps_(patch.at, std::size_t(patch.dim) * patch.n_variables),
      electric_gaps_(patch.at, planes(patch.n_staggered).size()), stays_high_(true)
{
  patch.zones.grown(1).for_each(
      [&](const Index3 &zone) { is_needed_[0].data[patch.at(zone)] = 1; });
  for (std::size_t s = 0; s < matrices_.sites.size(); ++s)
    sites_.emplace_back(patch.at, patch.n_variables);

  std::size_t most = max(matrices_.sites.size(), matrices_.to_probes.n_rows());
  for (const AderMatrices::Stage &stage : matrices_.stages)
    most = max(most, stage.to_nodes.n_rows());
  coefficients_.resize(patch.n_variables * matrices_.n_coefficients);
  results_.resize(coefficients_.size());
  states_.resize(patch.n_variables * most);
  fluxes_.resize(patch.dim * states_.size());
  verdicts_.resize(most);
}

bool PolynomialProfiles::predict(const Fields &W, const double dt)
{
  const Box box = patch_.zones.grown(1);
  enter(Phase::reconstruction);
  reconstruction_.prepare(box);
  enter(Phase::predictor);
  bool all_high = true;
  patch_.at.for_each_plane(box, [&](const Run run) {
    for (Offset i = run.first; i < run.first + Offset(run.size); i += n_lanes) {
      const Mask<Pack> needed = is_needed_[0](i) > 0.;
      if (!any_of(needed))
        continue;
      reconstruction_.coefficients(i, {coefficients_.data(), matrices_.n_coefficients});
      stays_high_ =
          may_fall_back_ ? needed && is_moderate(W, i) && has_sure_pressure(W, i) : needed;
      if (any_of(stays_high_))
        predict_pack(i, dt);
      store_gaps(i);
      is_high_[0].set(i, select(stays_high_, Pack(1.), Pack(0.)));
      all_high = all_high && all_of(stays_high_ == needed);
    }
  });
  return all_high;
}

/// Across a strong jump, the errors in the conserved variables of one side swamp the pressure of
/// the other. Slopes of primitive variables have no such trouble.
Mask<Pack> PolynomialProfiles::is_moderate(const Fields &W, const Offset i) const
{
  constexpr double largest_ratio = 4;
  Mask<Pack> holds(true);
  for (const unsigned v : equations_.variables().positive)
    for (unsigned d = 0; d < patch_.dim; ++d) {
      const Pack own = W[v](i);
      const Pack below = W[v](i - patch_.at.stride(d));
      const Pack above = W[v](i + patch_.at.stride(d));
      holds = holds && max(own, max(below, above)) < largest_ratio * min(own, min(below, above));
    }
  return holds;
}

/// At low beta it matters to the pressure whether a zone's field is the true mean or the mean of
/// two faces. Only the scheme of second order accounts for that in the energy.
Mask<Pack> PolynomialProfiles::has_sure_pressure(const Fields &W, const Offset i) const
{
  constexpr double largest_doubt = 0.01;
  constexpr unsigned pressure = 4;
  if (patch_.n_staggered < 2)
    return Mask<Pack>(true);
  Pack doubt = 0.;
  for (unsigned v = patch_.B; v < patch_.B + patch_.n_staggered; ++v)
    doubt += abs(W[v](i) * (coefficients_[v * matrices_.n_coefficients] - W[v](i)));
  return doubt < largest_doubt * W[pressure](i);
}

void PolynomialProfiles::predict_pack(const Offset i, const double dt)
{
  const unsigned n = patch_.n_variables;
  const Strided<Pack> u{coefficients_.data(), matrices_.n_coefficients};
  for (const auto &[nodes, to_nodes, to_source, to_derivative] : matrices_.stages) {
    find_fluxes(to_nodes);
    const std::size_t first = to_nodes.n_columns();
    const std::size_t n_modes = to_derivative[0].n_rows();
    for (unsigned d = 0; d < patch_.dim; ++d) {
      const Strided<Pack> derivative{results_.data(), n_modes};
      multiply(to_derivative[d].view(), n, fluxes_along(d, to_nodes), derivative);
      const Pack courant = dt * patch_.inverse_width[d](i);
      for (unsigned v = 0; v < n; ++v)
        for (std::size_t m = 0; m < n_modes; ++m)
          u(v, first + m) = (d > 0 ? u(v, first + m) : Pack(0.)) - courant * derivative(v, m);
    }
    if (sources_ == nullptr)
      continue;
    const Strided<Pack> source{results_.data(), n_modes};
    multiply(to_source.view(), n, sources_->at_nodes(i, nodes, states_.data()), source);
    for (unsigned v = 0; v < n; ++v)
      for (std::size_t m = 0; m < n_modes; ++m)
        u(v, first + m) += dt * source(v, m);
  }

  const std::size_t n_sites = sites_.size();
  const Batch states = evaluate(matrices_.to_sites);
  const Batch verdicts = as_batch(verdicts_.data(), n_sites);
  equations_.assess(states, 0, states, verdicts, verdicts);
  note_verdicts(n_sites);
  for (std::size_t s = 0; s < n_sites; ++s)
    for (unsigned v = 0; v < n; ++v)
      sites_[s][v].set(i, states_[v * n_sites + s]);

  find_fluxes(matrices_.to_probes);
  if (sources_ != nullptr) {
    multiply(matrices_.to_mean_source.view(), n,
             sources_->at_nodes(i, matrices_.probes, states_.data()), {results_.data(), 1});
    sources_->improve(i, stays_high_, results_.data());
  }
}

void PolynomialProfiles::store_gaps(const Offset i)
{
  const unsigned n = patch_.n_variables;
  const auto gaps = [&](const Matrix<double> &to_gap, const unsigned axis) {
    multiply(to_gap.view(), n, fluxes_along(axis, matrices_.to_probes), {results_.data(), 1});
    return [this](const unsigned v) { return select(stays_high_, results_[v], Pack(0.)); };
  };
  for (unsigned d = 0; d < patch_.dim; ++d) {
    const auto gap = gaps(matrices_.to_face_gap[d], d);
    for (unsigned v = 0; v < n; ++v)
      flux_gaps_[std::size_t(d) * n + v].set(i, gap(v));
  }
  const std::span<const Plane> with_field = planes(patch_.n_staggered);
  for (std::size_t p = 0; p < with_field.size(); ++p)
    electric_gaps_[p].set(
        i, gaps(matrices_.to_edge_gap[p], with_field[p].y)(patch_.B + with_field[p].x));
}

Batch PolynomialProfiles::evaluate(const Matrix<double> &matrix)
{
  multiply(matrix.view(), patch_.n_variables, {coefficients_.data(), matrices_.n_coefficients},
           {states_.data(), matrix.n_rows()});
  return as_batch(states_.data(), matrix.n_rows());
}

void PolynomialProfiles::find_fluxes(const Matrix<double> &matrix)
{
  const std::size_t n_nodes = matrix.n_rows();
  equations_.axis_fluxes(evaluate(matrix), patch_.dim, as_batch(fluxes_.data(), n_nodes),
                         as_batch(verdicts_.data(), n_nodes));
  note_verdicts(n_nodes);
}

void PolynomialProfiles::note_verdicts(const std::size_t n)
{
  for (std::size_t q = 0; q < n && may_fall_back_; ++q)
    stays_high_ = stays_high_ && verdicts_[q] > 0.;
}

Strided<const Pack> PolynomialProfiles::fluxes_along(const unsigned axis,
                                                     const Matrix<double> &matrix) const
{
  return {&fluxes_[matrix.n_rows() * patch_.n_variables * axis], matrix.n_rows()};
}

void PolynomialProfiles::fall_back_on(const Profiles &lower, const Box &box)
{
  patch_.at.for_each_pack(box, [&](const Offset i) {
    const Mask<Pack> is_low = is_high_[0](i) < is_needed_[0](i);
    for (std::size_t s = 0; s < sites_.size() && any_of(is_low); ++s) {
      lower.at(matrices_.sites[s], {i, n_lanes}, as_batch(results_.data(), 1));
      for (unsigned v = 0; v < patch_.n_variables; ++v)
        sites_[s][v].set(i, select(is_low, results_[v], sites_[s][v](i)));
    }
  });
}

void PolynomialProfiles::at(const Site &site, const Run zones, const Batch states) const
{
  const Fields &stored = sites_[std::ranges::find(matrices_.sites, site) - matrices_.sites.begin()];
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    for_each_pack(zones, [from = stored[v], to = along(zones, states, v)](const Offset i) {
      to.set(i, from(i));
    });
}
} // namespace wavefan::blocks
