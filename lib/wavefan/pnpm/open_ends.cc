#include <wavefan/pnpm/open_ends.h>

#include <wavefan/pnpm/cell_basis.h>
#include <wavefan/problem/sizes.h>

namespace wavefan::pnpm
{
OpenEnds::OpenEnds(const Grid &grid, const Problem &problem, const std::vector<CellBatch> &batches,
                   const Degrees degrees)
    : equations_(*problem.equations), batches_(batches), dim_(grid.dim()), degrees_(degrees),
      is_solid_(is_solid(equations_.variables())),
      ends_(find_boundary_sides(grid, problem.boundaries, batches, 1,
                                [](const BoundaryCondition &condition) {
                                  return condition.is_outflow() || condition.holds_pressure();
                                })),
      flux_(equations_.n_variables()), slope_(flux_), state_(flux_), changes_(dim_ * flux_.size())
{}

void OpenEnds::apply(const std::size_t batch, CellKernel &kernel)
{
  if (ends_[batch].empty())
    return;
  Pack *modes = kernel.solution.data();
  const Pack *mean = kernel.mean.data();
  kernel.space().mean(batches_[batch], modes, kernel.mean.data());
  const bool is_simplex = batches_[batch].element->reference.is_simplex;
  const bool loses_slopes = degrees_.N == 0 || (is_solid_ && is_simplex);

  Mask<Pack> enters(false);
  std::vector<std::pair<const BoundarySide *, Mask<Pack>>> flat_ends;
  std::ranges::fill(changes_, 0.);
  for (const BoundarySide &end : ends_[batch]) {
    Pack fastest;
    equations_.max_speeds(as_batch(mean, 1), 1, end.normals(), as_batch(&fastest, 1));
    equations_.fluxes(as_batch(mean, 1), 1, end.normals(), as_batch(flux_.data(), 1));

    // The first variable's flux over that variable is the velocity. Both sides have its square.
    const Pack flow = flux_[0] * mean[0];
    fastest *= square(mean[0]);
    const bool is_outflow = end.condition->is_outflow();
    if (is_outflow || degrees_.N == 0)
      enters |= end.lanes && flow < -1e-3 * fastest;
    const Mask<Pack> is_subsonic = end.lanes && 2. * flow < fastest;
    if (!is_outflow || !loses_slopes || !any_of(is_subsonic))
      continue;
    find_entering_slopes(end, is_subsonic, modes);
    // For a regular simplex that ratio is 0.4 to 0.5.
    if (const Mask<Pack> is_flat = is_subsonic && end.depth_over_width < 0.3;
        is_simplex && degrees_.N == 0 && any_of(is_flat))
      flat_ends.emplace_back(&end, is_flat);
  }
  for (std::size_t i = 0; i < changes_.size() && loses_slopes; ++i)
    modes[flux_.size() + i] += changes_[i];
  for (const auto &[end, lanes] : flat_ends)
    drop_entering_waves(*end, lanes, modes);
  if (any_of(enters)) {
    kernel.space().set_constant(enters, mean, modes);
    kernel.drop_reconstruction(enters);
  }
}

void OpenEnds::find_entering_slopes(const BoundarySide &end, const Mask<Pack> &lanes,
                                    const Pack *modes)
{
  const std::size_t n = state_.size();
  const Pack *mean = modes;
  for (std::size_t v = 0; v < n; ++v) {
    slope_[v] = 0.;
    for (unsigned d = 0; d < dim_; ++d)
      slope_[v] += end.normal_slope[d] * modes[(1 + d) * n + v];
    state_[v] = mean[v] + slope_[v];
  }
  const Batch state = as_batch(state_.data(), 1);
  equations_.match_waves(state, as_batch(mean, 1), end.normals(), state);
  for (std::size_t v = 0; v < n; ++v)
    for (unsigned d = 0; d < dim_; ++d)
      where(lanes, changes_[d * n + v]) += (state_[v] - mean[v] - slope_[v]) * end.normal_slope[d];
}

void OpenEnds::drop_entering_waves(const BoundarySide &end, const Mask<Pack> &lanes, Pack *modes)
{
  const std::size_t n = state_.size();
  const Pack *mean = modes;
  const Batch state = as_batch(state_.data(), 1);
  for (std::size_t k = 1; k < n_modes(dim_, degrees_.M); ++k) {
    for (std::size_t v = 0; v < n; ++v)
      state_[v] = mean[v] + modes[k * n + v];
    equations_.match_waves(state, as_batch(mean, 1), end.normals(), state);
    for (std::size_t v = 0; v < n; ++v)
      where(lanes, modes[k * n + v]) = state_[v] - mean[v];
  }
}
} // namespace wavefan::pnpm
