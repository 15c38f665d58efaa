#include <wavefan/stepping/implicit/newton.h>

#include <wavefan/stepping/implicit/gmres.h>

#include <fmt/format.h> // TRACE
#include <numeric>

namespace wavefan::implicit
{
namespace
{
constexpr double first_cfl = 50, least_cfl = 1e-4, largest_cfl = 1e12;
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

double Newton::solve()
{
  // A Jacobian is kept until the products have cost about as much as a new one.
  Preconditioner &preconditioner = preconditioner_.value();
  if (needs_jacobian_ || 2 * n_products_with_jacobian_ > preconditioner.cost()) {
    preconditioner.differentiate(equations_);
    n_products_with_jacobian_ = 0;
  }
  preconditioner.factorise(cfl_);

  const auto multiply = [&](const std::span<const double> x, const std::span<double> y) {
    const double size = norm(x);
    if (!(size > 0)) {
      std::ranges::copy(x, y.begin());
      return;
    }
    const double epsilon = 1e-8 / size;
    equations_.residual(epsilon, x, y);
    for (std::size_t i = 0; i < y.size(); ++i)
      y[i] = x[i] * (1 / cfl_) - (y[i] - R_[i]) * (1 / epsilon);
  };
  const auto precondition = [&](const std::span<const double> r, const std::span<double> x) {
    preconditioner.apply(r, x);
    equations_.keep_totals(x);
  };
  const auto [n_products, reduction] =
      solve_by_gmres(grid_.ranks(), multiply, precondition, R_, 0.1, max_products, change_);
  n_products_with_jacobian_ += n_products;
  if (std::getenv("TRACE") && grid_.ranks().is_root())
    fmt::print("{:3} b{} f{:d} cfl {:7.2g} J{:d} i{:2} r{:.2f} ", n_iterations_,
               equations_.block_size(), equations_.is_final(), cfl_,
               n_products_with_jacobian_ == n_products, n_products, reduction); // TRACE
  return reduction;
}

// A shock that moves raises the residual for a while, so the misfit may well be above 1.
void Newton::search_line(Outcome &outcome)
{
  for (const double share : {1., 0.5, 0.25, 0.1}) {
    equations_.residual(share, change_, trial_);
    outcome.gain = size_ / norm(trial_);
    for (std::size_t i = 0; i < trial_.size(); ++i)
      trial_[i] -= share / cfl_ * change_[i];
    outcome.misfit = norm(trial_) / size_;
    if (outcome.misfit < 3) {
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
  has_aimed_at_goal_ = equations_.is_final() && outcome.share * outcome.kept == 1 &&
                       size_of_change_ < 0.1 * cfl_ * size_;
  needs_jacobian_ = outcome.share * outcome.kept < 1 || outcome.misfit > 1;
  cfl_ = next_cfl(outcome);

  if (n_idle() >= 40 && n_idle() % 5 == 0 && equations_.is_final())
    n_calmed_cells_ = equations_.calm(change_);
  if (std::getenv("TRACE") && grid_.ranks().is_root()) {
    const std::size_t i =
        std::ranges::max_element(change_, {}, [](double a) { return abs(a); }) - change_.begin();
    const Point p = grid_.centroid(i / equations_.block_size());
    fmt::print("k{:.2f} s{:.2f} m{:.2f} D {:.1e}@{:.3f},{:.3f} R {:.1e} d {:.1e} t {:.1f}\n",
               outcome.kept, outcome.share, outcome.misfit, change_[i], p[0], p[1], size_,
               distance_, double(clock()) / CLOCKS_PER_SEC);
  } // TRACE
  equations_.move(outcome.share, outcome.share > 0 ? change_ : std::span<const double>());
  take_stock();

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
  // What diffuses slowly has a small residual while it is still far off. The change shows that.
  const bool has_arrived = has_aimed_at_goal_ && size_of_change_ < 1e4 * tolerance_;
  if (n_below_tolerance_ > 0 && (has_arrived || size_ < round_off || n_below_tolerance_ >= 12))
    return Status::converged;
  if (n_below_tolerance_ > 0)
    return Status::goes_on;
  if (equations_.is_final() && size_ < 100 * round_off && (n_idle() >= 8 || cfl_ < least_cfl))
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
