#include <wavefan/problem/source_step.h>

#include <wavefan/problem/sizes.h>

namespace wavefan
{
namespace
{
constexpr double largest_change = 0.2;

/// Of the differences. It is wide, so that a source with a threshold has a finite slope there.
constexpr double nudge = 0.01;

Batch view(std::vector<double> &values, const std::size_t n_states)
{
  return {values.data(), n_states};
}
} // namespace

SourceStep::SourceStep(const Sources &sources, const Equations &equations)
    : sources_(sources), equations_(equations), n_variables_(equations.n_variables()),
      feedback_(sources.feedback_variables())
{}

void SourceStep::limit(const ConstBatch states, const ConstBatch events, const Batch steps)
{
  const std::size_t n = states.size;
  for (std::vector<double> *values : {&W_, &rates_, &sizes_, &trial_, &of_trial_})
    values->resize(n_variables_ * n);
  verdicts_.resize(n);
  jacobian_.resize(square(feedback_.size()) * n);

  equations_.recover(states, view(W_, n));
  sources_.evaluate(states, events, view(rates_, n));
  if (!feedback_.empty())
    limit_by_feedback(states, events, steps);
  if (!equations_.variables().positive.empty())
    limit_by_losses(states, steps);
  if (!feedback_.empty())
    limit_by_course(states, events, steps);
}

void SourceStep::extrapolate(const ConstBatch states, const ConstBatch steps)
{
  for (std::size_t v = 0, n = states.size; v < n_variables_; ++v)
    for (std::size_t i = 0; i < n; ++i)
      trial_[v * n + i] = states(v, i) + steps(0, i) * rates_[v * n + i];
}

void SourceStep::limit_by_course(const ConstBatch states, const ConstBatch events,
                                 const Batch steps)
{
  constexpr unsigned max_passes = 200;
  constexpr double largest_turn = 0.3, negligible = 1e-3;
  const std::size_t n = states.size;
  for (double &dt : std::span(steps.data, n))
    dt = min(dt, 1e40); // nothing else may limit a scalar at rest

  bool any_too_long = true;
  for (unsigned pass = 0; pass < max_passes && std::exchange(any_too_long, false); ++pass) {
    extrapolate(states, steps);
    sources_.evaluate(view(trial_, n), events, view(of_trial_, n));
    for (std::size_t i = 0; i < n; ++i) {
      // Each variable counts as a share of its size.
      double change = 0, turn = 0;
      for (const unsigned v : feedback_) {
        const double weight = steps(0, i) / (sizes_[v * n + i] + 1e-100);
        change = max(change, weight * abs(rates_[v * n + i]));
        turn = max(turn, weight * abs(of_trial_[v * n + i] - rates_[v * n + i]));
      }
      if (turn > max(largest_turn * change, negligible)) {
        steps(0, i) /= 2;
        any_too_long = true;
      }
    }
  }
}

void SourceStep::assess_trial(const std::size_t n_states)
{
  const Batch verdicts = view(verdicts_, n_states);
  equations_.assess(view(trial_, n_states), 0, view(of_trial_, n_states), verdicts, verdicts);
}

double SourceStep::share_kept(const std::size_t i, const std::size_t n_states)
{
  double least = verdicts_[i];
  for (const unsigned v : equations_.variables().positive)
    least = min(least, of_trial_[v * n_states + i] / W_[v * n_states + i]);
  return verdicts_[i] > 0 ? least : 0;
}

// A loss grows with the step, or with its square where it is kinetic energy.
void SourceStep::limit_by_losses(const ConstBatch states, const Batch steps)
{
  constexpr unsigned max_passes = 40;
  const std::size_t n = states.size;
  std::vector<double> is_sound(n);
  equations_.primitive_admissible(view(W_, n), view(is_sound, n));
  for (std::size_t i = 0; i < rates_.size(); ++i)
    if (!std::isfinite(rates_[i]))
      is_sound[i % n] = 0; // the step reports it

  bool any_too_long = true;
  for (unsigned pass = 0; pass < max_passes && std::exchange(any_too_long, false); ++pass) {
    extrapolate(states, steps);
    assess_trial(n);
    for (std::size_t i = 0; i < n; ++i)
      if (const double loss = 1 - share_kept(i, n); loss > largest_change && is_sound[i] > 0) {
        steps(0, i) *= sqrt(0.8 * largest_change / loss);
        any_too_long = true;
      }
  }
}

void SourceStep::differentiate(const ConstBatch states, const ConstBatch events,
                               const std::size_t k)
{
  const std::size_t n = states.size;
  const unsigned varied = feedback_[k];
  const Batch trial = view(trial_, n);
  for (std::size_t v = 0; v < n_variables_; ++v)
    std::copy_n(&states(v, 0), n, &trial(v, 0));
  for (std::size_t i = 0; i < n; ++i)
    trial(varied, i) += nudge * sizes_[varied * n + i];

  // In a fast or strongly magnetised flow, a nudge of the whole energy would swamp the pressure.
  assess_trial(n);
  for (std::size_t i = 0; i < n; ++i) {
    double change = nudge;
    for (const unsigned v : equations_.variables().positive)
      change = max(change, abs(of_trial_[v * n + i] / W_[v * n + i] - 1));
    trial(varied, i) = std::lerp(states(varied, i), trial(varied, i), nudge / change);
  }

  sources_.evaluate(trial, events, view(of_trial_, n));
  for (std::size_t j = 0; j < feedback_.size(); ++j)
    for (std::size_t i = 0, row = feedback_[j] * n; i < n; ++i) {
      const double change = abs(of_trial_[row + i] - rates_[row + i]);
      const double slope = change / (trial(varied, i) - states(varied, i));
      const bool is_round_off = change <= 1e-12 * abs(rates_[row + i]);
      jacobian_[(j * feedback_.size() + k) * n + i] =
          is_round_off || !std::isfinite(slope) ? 0 : slope;
    }
}

// The largest over j of the sum of sqrt(|J_jk J_kj|) is exact for relaxation and rotation, and does
// not depend on the units of the variables. A rotation counts four times, since nothing damps its
// errors.
void SourceStep::limit_by_feedback(const ConstBatch states, const ConstBatch events,
                                   const Batch steps)
{
  const std::size_t n = states.size;
  const std::size_t m = feedback_.size();
  find_sizes(equations_, states, view(sizes_, n));
  for (std::size_t k = 0; k < m; ++k)
    differentiate(states, events, k);

  const Batch J = view(jacobian_, n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < m; ++j) {
      double lambda = 0;
      for (std::size_t k = 0; k < m; ++k)
        lambda += (k == j ? 1 : 4) * sqrt(J(j * m + k, i) * J(k * m + j, i));
      steps(0, i) = min(steps(0, i), largest_change / lambda);
    }
}
} // namespace wavefan
