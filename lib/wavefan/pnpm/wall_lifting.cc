#include <wavefan/pnpm/wall_lifting.h>

namespace wavefan::pnpm
{
WallLifting::WallLifting(const Grid &grid, const Problem &problem,
                         const std::vector<CellBatch> &batches, const unsigned M)
    : equations_(*problem.equations), dim_(grid.dim()),
      walls_(find_boundary_sides(grid, problem.boundaries, batches, M, &BoundaryCondition::mirror)),
      w_(equations_.n_variables()), image_(w_), flux_(w_), image_flux_(w_)
{}

// All walls see the same polynomial, so that their order does not matter.
void WallLifting::apply(const std::size_t batch, Pack *modes)
{
  const std::vector<BoundarySide> &walls = walls_[batch];
  const std::size_t n_variables = w_.size();
  changes_.resize(walls.size() * n_variables);
  for (std::size_t i = 0; i < walls.size(); ++i)
    find_change(walls[i], modes, &changes_[i * n_variables]);

  // Of the linear functions that are 1 at the middle, this one has the least oscillation.
  for (const Pack *change = changes_.data(); const BoundarySide &wall : walls) {
    Pack sum_of_squares = 0.;
    for (unsigned k = 1; k <= dim_; ++k)
      sum_of_squares += square(wall.psi(0, k));
    for (unsigned k = 1; k <= dim_; ++k)
      for (std::size_t v = 0; v < n_variables; ++v)
        where(wall.lanes, modes[k * n_variables + v]) +=
            change[v] * wall.psi(0, k) / sum_of_squares;
    change += n_variables;
  }
}

void WallLifting::find_change(const BoundarySide &wall, const Pack *modes, Pack *change)
{
  const std::size_t n_variables = w_.size();
  multiply(wall.psi.view(), n_variables, {modes, 1, n_variables}, {w_.data(), 1, n_variables});

  const ConstBatch w = as_batch(w_.data(), 1);
  const Batch image = as_batch(image_.data(), 1);
  const ConstBatch n = wall.normals();
  Pack lambda;
  Pack is_physical;
  wall.condition->mirror()->reflect(w, n, image);
  equations_.fluxes(w, 1, n, as_batch(flux_.data(), 1));
  equations_.fluxes(image, 1, n, as_batch(image_flux_.data(), 1));
  equations_.max_speeds(w, 1, n, as_batch(&lambda, 1));
  equations_.admissible(w, as_batch(&is_physical, 1));
  for (std::size_t v = 0; v < n_variables; ++v)
    change[v] = select(is_physical > 0.,
                       0.5 * (image_[v] - w_[v] - (image_flux_[v] - flux_[v]) / lambda), Pack(0.));
}
} // namespace wavefan::pnpm
