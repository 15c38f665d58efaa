#include <wavefan/simulation/implicit_run.h>

#include <wavefan/base/errors.h>
#include <wavefan/pnpm/elements/space.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
using NewtonStatus = implicit::Newton::Status;

const char *const no_room = "the matrix of Newton's method would not fit in memory";

/// Where only the limiters of the march keep a variable in its range.
std::optional<std::string> why_march_is_safer(const Settings &settings)
{
  const auto &options = std::get<pnpm::Options>(settings.method.options);
  const Variables &variables = settings.problem.equations->variables();
  if (!options.limiter || options.degrees.M == 0)
    return std::nullopt;
  if (!variables.scalars.empty() || variables.n_given() == 1)
    return "only its limiter keeps a scalar in range";
  if (variables.bed && options.has_subcells())
    return "only its sub-cells follow a shore";
  return std::nullopt;
}
} // namespace

ImplicitRun::ImplicitRun(const Setup &setup)
    : setup_(setup),
      n_adaptations_left_(
          setup.settings.adaptivity.levels > 0 ? setup.settings.adaptivity.levels + 1 : 0)
{
  const Settings &settings = setup.settings;
  if (!settings.time.is_steady || settings.time.steady_solver == TimeOptions::SteadySolver::march)
    why_off_ = "the case asks for it";
  else if (const std::optional<std::string> cause = settings.why_not_implicit())
    why_off_ = *cause;
  else if (const std::optional<std::string> worry = why_march_is_safer(settings);
           worry && !is_demanded())
    why_off_ = *worry;
  else if (!has_room())
    why_off_ = no_room;
}

bool ImplicitRun::is_demanded() const
{
  return setup_.settings.time.steady_solver == TimeOptions::SteadySolver::implicit;
}

double ImplicitRun::bytes_per_cell() const
{
  const Settings &settings = setup_.settings;
  const Domain &domain = setup_.grid.domain();
  const pnpm::Degrees degrees = std::get<pnpm::Options>(settings.method.options).degrees;
  const Variables &variables = settings.problem.equations->variables();
  double most = 0;
  for (const Shape shape : domain.shapes) {
    const std::size_t block_size =
        variables.n_given() * pnpm::Space::n_coefficients(shape, degrees);
    const double of_stages = 1.5 * settings.method.bytes(settings.problem, shape, 1);
    most = max(most, implicit::Newton::bytes(shape, block_size, degrees.N == 0) + of_stages);
  }
  return most;
}

bool ImplicitRun::has_room() const
{
  const Grid &grid = setup_.grid;
  const MemoryBudget::MeshSize size{grid.domain().shapes.front(), double(grid.n_global()),
                                    double(grid.trees().size()), bytes_per_cell()};
  if (is_demanded())
    grid.ranks().together([&] {
      setup_.memory.check(size,
                          setup_.settings.parameters.subsection("Time").place("Steady solver"),
                          "Set it to auto, or use a coarser mesh, lower degrees or more machines.");
    });
  return !grid.ranks().any(!setup_.memory.has_room_for(size));
}

std::string ImplicitRun::describe() const
{
  if (!setup_.settings.time.is_steady)
    return "";
  if (!is_on())
    return fmt::format("Steady      by a march, since {}\n", why_off_);
  return fmt::format(
      "Steady      by Newton's method, which needs about {} more: {:.0f} kB for each cell\n",
      describe_bytes(bytes_per_cell() * setup_.grid.n_global()), 1e-3 * bytes_per_cell());
}

Outflow ImplicitRun::iterate(Scheme &scheme, const double dt, Summary &summary)
{
  if (!newton_) {
    equations_ = scheme.make_steady_equations(summary.time);
    newton_.emplace(setup_.grid, *equations_, setup_.settings.time.residual);
  }
  newton_->iterate();

  const NewtonStatus status = newton_->status();
  if (status == NewtonStatus::broken_down && is_demanded())
    throw RunError(
        "Newton's method has broken down. Set Time/Steady solver = auto, which then marches, "
        "or start nearer to the steady state.");
  const bool is_done_here =
      status == NewtonStatus::converged || status == NewtonStatus::at_round_off;
  awaits_adaptation_ = is_done_here && n_adaptations_left_ > 0;
  if (std::isfinite(newton_->distance()))
    summary.steady = {newton_->distance(),
                      status == NewtonStatus::converged && !awaits_adaptation_};
  if (status != NewtonStatus::broken_down && (status != NewtonStatus::stalled || is_demanded()))
    return equations_->publish(summary.time + dt, dt);
  equations_->publish_start(summary.time + dt);
  return {};
}

void ImplicitRun::note_adaptation(const bool has_new_scheme)
{
  if (std::exchange(awaits_adaptation_, false))
    n_adaptations_left_ = has_new_scheme ? n_adaptations_left_ - 1 : 0;
  if (has_new_scheme)
    newton_.reset();
}

std::optional<std::string> ImplicitRun::leave_to_march(Scheme &scheme)
{
  if (!is_on())
    return std::nullopt;
  if (!newton_ && !has_room())
    why_off_ = no_room;
  else if (newton_ && newton_->status() == NewtonStatus::broken_down)
    why_off_ = "Newton's method has broken down";
  else if (newton_ && newton_->status() == NewtonStatus::stalled && !is_demanded())
    why_off_ = "Newton's method has stalled";
  else
    return std::nullopt;
  newton_.reset();
  scheme.forget_steady_equations();
  return why_off_;
}

bool ImplicitRun::has_given_up() const
{
  return newton_ && !awaits_adaptation_ &&
         (newton_->status() == NewtonStatus::at_round_off ||
          (newton_->status() == NewtonStatus::stalled && is_demanded()));
}

std::vector<std::string> ImplicitRun::warnings() const
{
  if (!newton_ || newton_->n_calmed_cells() == 0)
    return {};
  return {fmt::format("the iteration would not settle, so the order was lowered in {} of the "
                      "cells. Compare with a finer mesh",
                      newton_->n_calmed_cells())};
}
} // namespace wavefan
