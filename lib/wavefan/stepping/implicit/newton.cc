#include <wavefan/stepping/implicit/newton.h>

#include <wavefan/stepping/implicit/gmres.h>

#include <numeric>

namespace wavefan::implicit
{
namespace
{
constexpr double first_cfl = 50, least_cfl = 1e-4, largest_cfl = 1e14;
constexpr unsigned max_products = 60;
constexpr double round_off = 1e-14;
} // namespace

Newton::Newton(const Grid &grid, SteadyEquations &equations, const double tolerance)
    : grid_(grid), equations_(equations), tolerance_(tolerance), cfl_(first_cfl)
{
  begin_stage();
}

double Newton::norm(const std::span<const double> values) const
{
  const double sum = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.);
  return sqrt(grid_.ranks().sum(sum) /
              (double(grid_.n_global()) * double(equations_.block_size())));
}

void Newton::take_stock()
{
  const std::size_t n = equations_.block_size();
  if (!preconditioner_ || preconditioner_->block_size() != n) {
    preconditioner_.emplace(grid_, equations_);
    needs_jacobian_ = true;
    for (std::vector<double> *values : {&R_, &change_, &trial_})
      values->resize(grid_.n_owned() * n);
  }
  equations_.residual(0, {}, R_);
  distance_ = equations_.distance_from_steady(R_);
  size_ = norm(R_);
}

void Newton::begin_stage()
{
  take_stock();
  cfl_ = min(cfl_, first_cfl);
  needs_jacobian_ = true;
  largest_size_ = least_size_ = size_;
  n_iterations_ = n_at_least_size_ = 0;
}

// Only long steps bring the slow parts into place, such as an airfoil's circulation. Without that
// the shocks of the next stage would have far to go, and they move by a cell in an iteration.
bool Newton::is_stage_done() const
{
  return (size_ < 0.01 * largest_size_ && cfl_ > 1e3) || size_ < round_off || n_idle() > 50;
}

void Newton::multiply(const std::span<const double> x, const std::span<double> y)
{
  const double size = norm(x);
  if (!(size > 0)) {
    std::ranges::copy(x, y.begin());
    return;
  }
  const double epsilon = (is_stiff_ ? 3e-7 : 1e-8) / size;
  equations_.residual(epsilon, x, y);
  if (is_stiff_)
    equations_.residual(-epsilon, x, trial_);
  const std::vector<double> &behind = is_stiff_ ? trial_ : R_;
  const double over_width = (is_stiff_ ? 0.5 : 1) / epsilon;
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] = x[i] * (1 / cfl_) - (y[i] - behind[i]) * over_width;
}

double Newton::solve()
{
  // A Jacobian is kept until the products have cost about as much as a new one.
  Preconditioner &preconditioner = preconditioner_.value();
  if (needs_jacobian_ || 2 * n_products_with_jacobian_ > preconditioner.cost()) {
    preconditioner.differentiate(equations_, /*is_central=*/is_stiff_);
    n_products_with_jacobian_ = 0;
  }
  preconditioner.factorise(cfl_);

  const auto multiply = std::bind_front(&Newton::multiply, this);
  const auto precondition = [&](const std::span<const double> r, const std::span<double> x) {
    preconditioner.apply(r, x);
    equations_.keep_totals(x);
  };
  const GmresOptions options{.reduction = is_probing() ? 0.01 : 0.1,
                             .max_iterations = max_products,
                             .orthogonalises_twice = is_stiff_};
  const auto [n_products, reduction] =
      solve_by_gmres(grid_.ranks(), multiply, precondition, R_, options, change_);
  n_products_with_jacobian_ += n_products;

  return reduction;
}

// A shock that moves raises the residual for a while, so the misfit may well be above 1. That can
// also lead in circles, and is given up once the residual has long stopped falling.
void Newton::search_line(Outcome &outcome)
{
  for (const double share : {1., 0.5, 0.25, 0.1}) {
    equations_.residual(share, change_, trial_);
    outcome.gain = size_ / norm(trial_);
    for (std::size_t i = 0; i < trial_.size(); ++i)
      trial_[i] -= share / cfl_ * change_[i];
    outcome.misfit = norm(trial_) / size_;
    if (outcome.misfit < (n_idle() < 15 ? 3 : 1)) {
      outcome.share = share;
      return;
    }
  }
}

double Newton::next_cfl(const Outcome &outcome) const
{
  // A CFL far above the steps that the change stands for makes no difference, so cuts begin there.
  const double steps = size_of_change_ / (max(outcome.kept, 0.1) * size_);
  const double felt = steps > 0 ? min(cfl_, 3 * steps) : cfl_;
  if (outcome.share == 0)
    return 0.1 * felt;
  if (outcome.share < 0.5 || outcome.kept < 0.1 || outcome.linear_reduction > 0.5)
    return 0.5 * felt;
  if (outcome.misfit > 1)
    return min(cfl_, 3 * felt);
  if (outcome.kept < 0.5)
    return cfl_;
  const bool is_linear = outcome.misfit < 0.15 && outcome.kept == 1;
  return min(cfl_ * (is_linear ? 10 : clip(2 * outcome.gain, 2., 10.)), largest_cfl);
}

void Newton::iterate()
{
  while (!equations_.is_final() && is_stage_done()) {
    equations_.raise_degree();
    begin_stage();
  }
  if (!std::isfinite(size_))
    return;

  Outcome outcome{.linear_reduction = solve(), .kept = 0};
  if (outcome.linear_reduction < 0.95) {
    outcome.kept = equations_.keep_physical(change_);
    search_line(outcome);
  }
  size_of_change_ = norm(change_);
  const bool is_unhindered =
      is_probing() ? cfl_ >= 0.01 * largest_cfl : size_of_change_ <= 0.1 * cfl_ * size_;
  has_aimed_at_goal_ =
      equations_.is_final() && outcome.kept == 1 && outcome.linear_reduction < 0.5 && is_unhindered;
  has_arrived_ = has_aimed_at_goal_ && (is_probing() || !equations_.has_diffusion()) &&
                 size_of_change_ < max(1e4 * tolerance_ * equations_.variation(), 1e-10);

  cfl_ = next_cfl(outcome);
  needs_jacobian_ = outcome.share * outcome.kept < 1 || outcome.misfit > 1;
  const bool is_hard = !(outcome.linear_reduction < 0.3) || size_of_change_ > 2e4 * size_;
  if (is_hard && size_ < 1e-6 && !std::exchange(is_stiff_, true))
    needs_jacobian_ = true;

  // A slow viscous flow has no shocks to blame, and needs its gradients.
  if (n_idle() >= 40 && n_idle() % 5 == 0 && equations_.is_final() &&
      !(is_stiff_ && equations_.has_diffusion()))
    n_calmed_cells_ = equations_.calm(change_);

  equations_.move(outcome.share, outcome.share > 0 ? change_ : std::span<const double>());
  take_stock();
  note_progress();
  if (is_probing() && size_ < 0.05 * round_off) // no line search can judge noise
    cfl_ = largest_cfl;
  else if (is_probing() && outcome.share == 1)
    cfl_ = min(1e3 * cfl_, largest_cfl);
}

void Newton::note_progress()
{
  ++n_iterations_;
  n_below_tolerance_ = equations_.is_final() && distance_ < tolerance_ ? n_below_tolerance_ + 1 : 0;
  largest_size_ = max(largest_size_, size_);
  if (size_ < 0.5 * least_size_) {
    least_size_ = size_;
    n_at_least_size_ = n_iterations_;
  }
}

Newton::Status Newton::status() const
{
  if (is_probing() && (has_arrived_ || size_ <= min(round_off, 1e-8 * largest_size_)))
    return Status::converged;
  if (is_probing())
    return n_below_tolerance_ < 30 && cfl_ > least_cfl ? Status::goes_on : Status::at_round_off;

  // Inviscid flow may have a family of steady states, along which the changes never end.
  if (n_below_tolerance_ > 0)
    return has_arrived_ || size_ < round_off || n_below_tolerance_ >= 12 ? Status::converged
                                                                         : Status::goes_on;

  const bool is_idle = n_idle() >= (equations_.has_diffusion() ? 40 : 8) || cfl_ < least_cfl;
  if (equations_.is_final() && size_ < 100 * round_off && is_idle)
    return Status::at_round_off;
  if (cfl_ < least_cfl || !std::isfinite(size_))
    return Status::broken_down;
  return n_idle() >= 200 ? Status::stalled : Status::goes_on;
}

double Newton::bytes(const Shape shape, const std::size_t block_size, const bool has_means_alone)
{
  constexpr double n_other_vectors = 20;
  return Preconditioner::bytes(shape, block_size, has_means_alone) +
         (max_products + n_other_vectors) * double(sizeof(double) * block_size);
}
} // namespace wavefan::implicit
