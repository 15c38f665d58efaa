#include <wavefan/scheme/source_step.h>

namespace wavefan
{
namespace
{
constexpr double largest_change = 0.2;

/// Of the differences. It is wide, so that a source with a threshold has a finite slope there.
constexpr double nudge = 0.01;
} // namespace

SourceStep::SourceStep(const Sources &sources, const Equations &equations)
    : sources_(sources), equations_(equations), feedback_(sources.feedback_variables()),
      W_(equations.primitive()), rates_(equations.n_variables()), trial_(equations.conserved()),
      trial_W_(W_), trial_rates_(rates_), is_physical_(1), jacobian_(square(feedback_.size()))
{}

void SourceStep::limit(const ConstBatch states, const ConstBatch xt, const Batch steps,
                       const Batch explicit_steps)
{
  for (Buffer *buffer :
       {&W_, &rates_, &trial_, &trial_W_, &trial_rates_, &is_physical_, &jacobian_})
    buffer->resize(states.size);
  equations_.recover(states, W_);
  sources_.evaluate(states, xt, rates_);
  const bool has_losses = !equations_.variables().positive.empty();
  if (feedback_.empty()) {
    if (has_losses)
      limit_by_losses(states, steps);
    std::ranges::fill(explicit_steps[0], std::numeric_limits<double>::infinity());
    return;
  }

  copy(steps, explicit_steps);
  limit_by_feedback(states, xt, explicit_steps);
  if (has_losses)
    limit_by_losses(states, explicit_steps);
  limit_by_course(states, xt, explicit_steps);
  limit_by_rotation(steps);
  for (std::size_t i = 0; i < states.size; ++i)
    if (explicit_steps(0, i) >= min(steps(0, i), 1e40))
      explicit_steps(0, i) = std::numeric_limits<double>::infinity();
}

void SourceStep::find_transients(const ConstBatch explicit_steps, const Batch steps) const
{
  constexpr double negligible = 1e-3; // a relaxation has five times that to go
  std::ranges::fill(steps[0], std::numeric_limits<double>::infinity());
  for (const unsigned v : feedback_)
    for (std::size_t i = 0; i < steps.size; ++i)
      if (explicit_steps(0, i) * abs(rates_(v, i)) > negligible * sizes_(v, i))
        steps(0, i) = explicit_steps(0, i);
}

// Two variables have the eigenvalues -damping +- i omega.
void SourceStep::limit_by_rotation(const Batch steps) const
{
  const std::size_t m = feedback_.size();
  const ConstBatch J = jacobian_;
  for (std::size_t i = 0; i < steps.size; ++i)
    for (std::size_t j = 0; j < m; ++j) {
      double sum = 0;
      for (std::size_t k = 0; k < m; ++k) {
        const double a = J(j * m + j, i), d = J(k * m + k, i);
        const double omega2 = -J(j * m + k, i) * J(k * m + j, i) - square(0.5 * (a - d));
        sum += omega2 > square(0.5 * (a + d)) ? sqrt(omega2) : 0;
      }
      steps(0, i) = min(steps(0, i), largest_change / (4 * sum));
    }
}

void SourceStep::extrapolate(const ConstBatch states, const ConstBatch steps)
{
  for (std::size_t v = 0; v < trial_.components.n; ++v)
    for (std::size_t i = 0; i < states.size; ++i)
      trial_(v, i) = states(v, i) + steps(0, i) * rates_(v, i);
}

void SourceStep::limit_by_course(const ConstBatch states, const ConstBatch xt, const Batch steps)
{
  constexpr unsigned max_passes = 200;
  constexpr double largest_turn = 0.3, negligible = 1e-3;
  const std::size_t n = states.size;
  for (double &dt : steps[0])
    dt = min(dt, 1e40); // nothing else may limit a scalar at rest

  bool any_too_long = true;
  for (unsigned pass = 0; pass < max_passes && std::exchange(any_too_long, false); ++pass) {
    extrapolate(states, steps);
    sources_.evaluate(trial_, xt, trial_rates_);
    for (std::size_t i = 0; i < n; ++i) {
      // Each variable counts as a share of its size.
      double change = 0, turn = 0;
      for (const unsigned v : feedback_) {
        const double weight = steps(0, i) / (sizes_(v, i) + 1e-100);
        change = max(change, weight * abs(rates_(v, i)));
        turn = max(turn, weight * abs(trial_rates_(v, i) - rates_(v, i)));
      }
      if (turn > max(largest_turn * change, negligible)) {
        steps(0, i) /= 2;
        any_too_long = true;
      }
    }
  }
}

double SourceStep::share_kept(const std::size_t i) const
{
  double least = is_physical_(0, i);
  for (const unsigned v : equations_.variables().positive)
    least = min(least, trial_W_(v, i) / W_(v, i));
  return is_physical_(0, i) > 0 ? least : 0;
}

// A loss grows with the step, or with its square where it is kinetic energy.
void SourceStep::limit_by_losses(const ConstBatch states, const Batch steps)
{
  constexpr unsigned max_passes = 40;
  const std::size_t n = states.size;
  std::vector<double> is_sound(n);
  equations_.primitive_admissible(W_, as_batch(is_sound, n));
  for (std::size_t i = 0; i < rates_.all().size(); ++i)
    if (!std::isfinite(rates_.all()[i]))
      is_sound[i % n] = 0; // the step reports it

  bool any_too_long = true;
  for (unsigned pass = 0; pass < max_passes && std::exchange(any_too_long, false); ++pass) {
    extrapolate(states, steps);
    equations_.assess(trial_, 0, trial_W_, is_physical_);
    for (std::size_t i = 0; i < n; ++i)
      if (const double loss = 1 - share_kept(i); loss > largest_change && is_sound[i] > 0) {
        steps(0, i) *= sqrt(0.8 * largest_change / loss);
        any_too_long = true;
      }
  }
}

void SourceStep::differentiate(const ConstBatch states, const ConstBatch xt, const std::size_t k)
{
  const std::size_t n = states.size;
  const unsigned varied = feedback_[k];
  copy(states, trial_);
  for (std::size_t i = 0; i < n; ++i)
    trial_(varied, i) += nudge * sizes_(varied, i);

  // In a fast or strongly magnetised flow, a nudge of the whole energy would swamp the pressure.
  equations_.assess(trial_, 0, trial_W_, is_physical_);
  for (std::size_t i = 0; i < n; ++i) {
    double change = nudge;
    for (const unsigned v : equations_.variables().positive)
      change = max(change, abs(trial_W_(v, i) / W_(v, i) - 1));
    trial_(varied, i) = std::lerp(states(varied, i), trial_(varied, i), nudge / change);
  }

  sources_.evaluate(trial_, xt, trial_rates_);
  for (std::size_t j = 0; j < feedback_.size(); ++j)
    for (std::size_t i = 0, v = feedback_[j]; i < n; ++i) {
      const double change = trial_rates_(v, i) - rates_(v, i);
      const double slope = change / (trial_(varied, i) - states(varied, i));
      const bool is_round_off = abs(change) <= 1e-12 * abs(rates_(v, i));
      jacobian_(j * feedback_.size() + k, i) = is_round_off || !std::isfinite(slope) ? 0 : slope;
    }
}

// The largest over j of the sum of sqrt(|J_jk J_kj|) is exact for relaxation and rotation, and does
// not depend on the units of the variables. A rotation counts four times, since nothing damps its
// errors.
void SourceStep::limit_by_feedback(const ConstBatch states, const ConstBatch xt, const Batch steps)
{
  const std::size_t n = states.size;
  const std::size_t m = feedback_.size();
  sizes_ = equations_.sizes(states);
  for (std::size_t k = 0; k < m; ++k)
    differentiate(states, xt, k);

  const ConstBatch J = jacobian_;
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < m; ++j) {
      double lambda = 0;
      for (std::size_t k = 0; k < m; ++k)
        lambda += (k == j ? 1 : 4) * sqrt(abs(J(j * m + k, i) * J(k * m + j, i)));
      steps(0, i) = min(steps(0, i), largest_change / lambda);
    }
}
} // namespace wavefan
