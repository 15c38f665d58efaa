#include <wavefan/blocks/profiles/polynomial_profiles.h>

#include <wavefan/base/phase.h>
#include <wavefan/blocks/profiles/sensors.h>

namespace wavefan::blocks
{
PolynomialProfiles::PolynomialProfiles(const Patch &patch, const Fields &W, Terms &terms,
                                       ZoneSources *sources, RingTerms *rings,
                                       const Options &options, const double edge_weight,
                                       const bool uses_edges)
    : patch_(patch), W_(W), terms_(terms), sources_(sources), rings_(rings),
      may_fall_back_(options.limiter), matrices_(patch.dim, options.M, edge_weight, uses_edges),
      reconstruction_(patch, options.M,
                      options.limiter && !terms.equations.variables().needs_common_limiter(),
                      terms.equations.variables()),
      is_needed_(patch.at, 1), is_high_(patch.at, 1),
      flux_gaps_(patch.at, std::size_t(patch.dim) * patch.n_variables),
      electric_gaps_(patch.at, planes(patch.n_staggered).size()), electric_changes_(electric_gaps_),
      product_gaps_(patch.at, patch.has_products ? patch.n_variables : 0),
      coefficients_(patch.n_variables, matrices_.n_coefficients), states_(patch.conserved()),
      fluxes_(patch.n_directions() * patch.n_variables), verdicts_(1), term_(patch.n_variables),
      at_sites_(patch.primitive(), matrices_.sites.size()), per_variable_(patch.n_variables),
      stays_high_(true), curvature_(patch.n_variables), correction_(curvature_),
      gradients_(3 * patch.dim), slopes_(patch.dim * patch.n_variables),
      products_(patch.n_variables),

      free_((options.M + 1) * patch.n_variables, matrices_.relaxation.places.size()),
      stage_(patch.n_variables)
{
  patch.zones.grown(1).for_each([&](const Index3 &zone) { is_needed_[0][patch.at(zone)] = 1; });
  sites_.resize(at_sites_.size, Fields(patch.at, patch.primitive()));
  if (options.limiter && CharacteristicModes::serve(patch, terms.equations))
    near_shocks_.emplace(patch, W, terms.equations, int(options.M));
}

bool PolynomialProfiles::predict(const double dt)
{
  const Box box = patch_.zones.grown(1);
  enter(Phase::reconstruction);
  reconstruction_.prepare(box, near_shocks_ ? &*near_shocks_ : nullptr);
  enter(Phase::predictor);
  bool all_high = true;
  patch_.at.for_each_plane(box, [&](const Run run) {
    for (Offset i = run.first; i < run.first + Offset(run.size); i += n_lanes) {
      const Mask<Pack> needed = is_needed_[0](i) > 0.;
      if (!any_of(needed))
        continue;
      reconstruction_.coefficients(i, coefficients_);
      stays_high_ = may_fall_back_ ? needed && is_moderate(i) && has_sure_pressure(i) : needed;
      if (terms_.equations.variables().bed)
        stays_high_ &= !has_shore(patch_, i, 2);
      else if (may_fall_back_ && patch_.has_products)
        stays_high_ &= is_smooth(patch_, terms_.equations, i);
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
Mask<Pack> PolynomialProfiles::is_moderate(const Offset i) const
{
  constexpr double largest_ratio = 4;
  Mask<Pack> holds(true);
  for (const unsigned v : terms_.equations.variables().positive)
    for (unsigned d = 0; d < patch_.dim; ++d) {
      const Pack own = W_[v](i);
      const Pack below = W_[v](i - patch_.at.stride(d));
      const Pack above = W_[v](i + patch_.at.stride(d));
      holds = holds && max(own, max(below, above)) < largest_ratio * min(own, min(below, above));
    }
  return holds;
}

/// At low beta it matters to the pressure whether a zone's field is the true mean or the mean of
/// two faces. Only the scheme of second order accounts for that in the energy.
Mask<Pack> PolynomialProfiles::has_sure_pressure(const Offset i) const
{
  constexpr double largest_doubt = 0.01;
  const std::optional<unsigned> pressure = terms_.equations.variables().pressure;
  if (patch_.n_staggered < 2 || !pressure)
    return Mask<Pack>(true);
  Pack doubt = 0.;
  for (unsigned v = patch_.B; v < patch_.B + patch_.n_staggered; ++v)
    doubt += abs(W_[v](i) * (coefficients_(v, 0) - W_[v](i)));
  return doubt < largest_doubt * W_[*pressure](i);
}

void PolynomialProfiles::find_stage(const AderMatrices::Stage &stage, const Offset i,
                                    const double dt, const PackBatch next)
{
  const auto add_term = [&](const Pack &factor, const bool is_first) {
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      for (std::size_t m = 0; m < next.size; ++m)
        next(v, m) = (is_first ? Pack(0.) : next(v, m)) + factor * term_(v, m);
  };

  find_fluxes(stage.to_nodes);
  term_.resize(next.size);
  for (unsigned d = 0; d < patch_.dim; ++d) {
    multiply(stage.to_derivative[d].view(), fluxes_along(d), term_);
    add_term(-dt * patch_.inverse_width[d](i), d == 0);
  }
  if (rings_ != nullptr) {
    multiply(stage.to_source.view(), curvature(stage, i), term_);
    add_term(-dt, false);
  }
  if (patch_.has_products) {
    find_products(stage.to_slopes, i);
    multiply(stage.to_source.view(), products_, term_);
    add_term(-dt, false);
  }
  if (sources_ != nullptr && !terms_.cells.are_stiff) {
    multiply(stage.to_source.view(), sources_->at_nodes(i, stage.nodes, states_), term_);
    add_term(dt, false);
  }
}

ConstPackBatch PolynomialProfiles::curvature(const AderMatrices::Stage &stage, const Offset i)
{
  curvature_.resize(stage.nodes.size());
  std::ranges::copy(fluxes_along(1).all(), curvature_.data);
  for (const auto &[to, from, sign] : terms_.cells.turns())
    add_scaled(curvature_.slice(to, 1), sign, fluxes_along(2).slice(from, 1),
               curvature_.slice(to, 1));

  // That sum vanishes on the axis. Noise does not, and the division would amplify it.
  const Pack tilt = 12. * patch_.centroid_shift()(i);
  if (const Mask<Pack> is_on_axis = tilt > 1.999; any_of(is_on_axis)) {
    correction_.resize(curvature_.size);
    multiply(stage.to_lower_side.view(), curvature_, correction_);
    for (std::size_t k = 0; k < curvature_.all().size(); ++k)
      where(is_on_axis, curvature_.data[k]) -= correction_.data[k];
  }

  for (std::size_t q = 0; q < curvature_.size; ++q) {
    const Pack over_r = tilt * patch_.inverse_width[1](i) / (1. + tilt * stage.nodes[q].xi[1]);
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      curvature_(v, q) *= over_r;
  }
  return curvature_;
}

void PolynomialProfiles::weigh_by_radius(const Matrix<double> &to_tilts, const ConstPackBatch from,
                                         const Offset i, const PackBatch means)
{
  if (rings_ == nullptr)
    return;
  correction_.resize(means.size);
  multiply(to_tilts.view(), from, correction_);
  add_scaled(means, patch_.centroid_shift()(i), correction_, means);
}

void PolynomialProfiles::predict_stiffly(const Offset i, const double dt)
{
  const auto &[places, times, to_places, to_coefficients, to_mean] = matrices_.relaxation;
  const unsigned n = patch_.n_variables;
  multiply(to_places[0].view(), coefficients_, free_.slice(0, n));
  for (std::size_t sweep = 1; sweep <= matrices_.stages.size(); ++sweep) {
    for (std::size_t k = 1; k <= sweep; ++k) {
      stage_.resize(to_places[k].n_columns());
      find_stage(matrices_.stages[k - 1], i, dt, stage_);
      multiply(to_places[k].view(), stage_, free_.slice(k * n, n));
    }
    states_.resize(places.size() * times.size());
    const ConstPackBatch rates =
        sources_->relax_at(i, places, free_.slice(0, (sweep + 1) * n), times, states_);
    multiply(to_mean.view(), rates, per_variable_);
    weigh_by_radius(matrices_.to_relaxed_tilt, rates, i, per_variable_);
    multiply(to_coefficients.view(), states_, coefficients_);
  }
}

void PolynomialProfiles::find_products(const std::vector<Matrix<double>> &to_slopes, const Offset i)
{
  for (PackBuffer *buffer : {&gradients_, &slopes_, &products_})
    buffer->resize(states_.size);
  std::ranges::fill(products_.all(), 0.);
  for (unsigned d = 0; d < patch_.dim; ++d) {
    multiply(to_slopes[d].view(), coefficients_,
             slopes_.slice(d * patch_.n_variables, patch_.n_variables));
    for (unsigned k = 0; k < 3; ++k)
      std::ranges::fill(gradients_[3 * d + k], k == d ? patch_.inverse_width[d](i) : Pack(0.));
  }
  terms_.cells.add_products(states_, gradients_, slopes_, products_);
}

void PolynomialProfiles::subtract_paths(const Offset i)
{
  const auto on_face = [&](const unsigned d, const int side) {
    return states_.part(
        std::ranges::find(matrices_.sites, moved({}, d, side)) - matrices_.sites.begin(), 1);
  };
  for (unsigned v = 0; v < patch_.n_variables; ++v)
    product_gaps_[v].set(i, 0.);
  for (unsigned d = 0; d < patch_.dim; ++d)
    terms_.cells.add_paths(on_face(d, -1), on_face(d, 1),
                           as_batch((-patch_.inverse_width[d](i) * unit_vector<Pack>(d)).entries),
                           product_gaps_.batch({i, n_lanes}));
}

void PolynomialProfiles::predict_pack(const Offset i, const double dt)
{
  const unsigned n = patch_.n_variables;
  if (terms_.cells.are_stiff)
    predict_stiffly(i, dt);
  else
    for (const AderMatrices::Stage &stage : matrices_.stages)
      find_stage(stage, i, dt,
                 coefficients_.part(stage.to_nodes.n_columns(), stage.to_source.n_rows()));

  evaluate(matrices_.to_sites);
  weigh_by_radius(matrices_.to_tilts, coefficients_, i, states_);
  terms_.equations.assess(states_, 0, at_sites_, verdicts_);
  note_verdicts();
  for (std::size_t s = 0; s < sites_.size(); ++s)
    for (unsigned v = 0; v < n; ++v)
      sites_[s][v].set(i, at_sites_(v, s));

  if (patch_.has_products)
    subtract_paths(i);

  find_fluxes(matrices_.to_probes);
  if (sources_ != nullptr) {
    if (!terms_.cells.are_stiff) {
      const ConstPackBatch rates = sources_->at_nodes(i, matrices_.probes, states_);
      multiply(matrices_.to_mean_source.view(), rates, per_variable_);
      weigh_by_radius(matrices_.to_probed_tilt, rates, i, per_variable_);
    }
    sources_->improve(i, stays_high_, per_variable_);
  }
  if (rings_ != nullptr) {
    multiply(matrices_.to_mean_source.view(), fluxes_along(2), per_variable_);
    for (const Turn &turn : terms_.cells.turns())
      rings_->azimuthal[turn.from].set(i, per_variable_(turn.from, 0));
  }
  if (patch_.has_products) {
    find_products(matrices_.to_slopes, i);
    multiply(matrices_.to_mean_source.view(), products_, per_variable_);
    for (unsigned v = 0; v < n; ++v)
      product_gaps_[v].add(i, per_variable_(v, 0));
  }
}

void PolynomialProfiles::store_gaps(const Offset i)
{
  const auto gaps = [&](const Matrix<double> &to_gap, const unsigned axis) {
    if (any_of(stays_high_))
      multiply(to_gap.view(), fluxes_along(axis), per_variable_);
    return [this](const unsigned v) { return select(stays_high_, per_variable_(v, 0), Pack(0.)); };
  };
  for (unsigned d = 0; d < patch_.dim; ++d) {
    const auto gap = gaps(matrices_.to_face_gap[d], d);
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      flux_gaps_[std::size_t(d) * patch_.n_variables + v].set(i, gap(v));
  }
  // Round the centroid of a ring the variance of the height is not 1 / 12, but epsilon^2 less.
  if (rings_ != nullptr) {
    const auto spread = gaps(matrices_.to_spread, 0);
    for (unsigned v = 0; v < patch_.n_variables; ++v)
      flux_gaps_[v].add(i, -2. * square(patch_.centroid_shift()(i)) * spread(v));
  }

  const std::span<const Plane> with_field = planes(patch_.n_staggered);
  for (std::size_t p = 0; p < with_field.size(); ++p) {
    const auto [x, y, z] = with_field[p];
    electric_gaps_[p].set(i, gaps(matrices_.to_edge_gap[p], y)(patch_.B + x));
    electric_changes_[p].set(i, gaps(matrices_.to_change, y)(patch_.B + x));
  }
}

void PolynomialProfiles::evaluate(const Matrix<double> &matrix)
{
  for (PackBuffer *buffer : {&states_, &fluxes_, &verdicts_})
    buffer->resize(matrix.n_rows());
  multiply(matrix.view(), coefficients_, states_);
}

void PolynomialProfiles::find_fluxes(const Matrix<double> &matrix)
{
  evaluate(matrix);
  terms_.cells.axis_fluxes(states_, patch_.n_directions(), fluxes_, verdicts_);
  note_verdicts();
}

void PolynomialProfiles::note_verdicts()
{
  if (may_fall_back_)
    for (const Pack &verdict : verdicts_[0])
      stays_high_ = stays_high_ && verdict > 0.;
}

void PolynomialProfiles::fall_back_on(const Profiles &lower, const Box &box)
{
  patch_.at.for_each_pack(box, [&](const Offset i) {
    const Mask<Pack> is_low = is_high_[0](i) < is_needed_[0](i);
    if (!any_of(is_low))
      return;
    for (std::size_t s = 0; s < sites_.size(); ++s) {
      lower.at(matrices_.sites[s], {i, n_lanes}, at_sites_.part(s, 1));
      for (unsigned v = 0; v < patch_.n_variables; ++v)
        sites_[s][v].set(i, select(is_low, at_sites_(v, s), sites_[s][v](i)));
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
