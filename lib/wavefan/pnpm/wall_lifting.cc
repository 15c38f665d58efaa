#include <wavefan/pnpm/wall_lifting.h>

#include <wavefan/pnpm/cell_basis.h>

#include <set>

namespace wavefan::pnpm
{
namespace
{
std::optional<unsigned> part_at(const Grid &grid, const CellIndex cell, const unsigned face)
{
  const Link &link = grid[cell].links[face];
  return link.at_boundary() ? std::optional<unsigned>(link.boundary) : std::nullopt;
}
} // namespace

WallLifting::WallLifting(const Grid &grid, const Problem &problem,
                         const std::vector<CellBatch> &batches, const unsigned M)
    : equations_(*problem.equations), dim_(grid.dim()), w_(equations_.n_variables()), image_(w_),
      flux_(w_), image_flux_(w_)
{
  for (const CellBatch &batch : batches) {
    std::set<std::pair<unsigned, unsigned>> faces_and_parts;
    for (const CellIndex cell : batch.cells)
      for (unsigned f = 0; f < grid[cell].n_faces(); ++f)
        if (const auto part = part_at(grid, cell, f); part && problem.boundaries[*part].mirror())
          faces_and_parts.emplace(f, *part);

    std::vector<Wall> &walls = walls_.emplace_back();
    const auto cells = geometries_of(grid, batch.cells);
    const Point middle = reference_cell(batch.element->reference.face_shape).centre();
    for (const auto &[f, part] : faces_and_parts) {
      const auto n = point_from_lanes<Pack>(
          [&, f = f](const std::size_t lane) { return cells[lane]->area_normal(f, middle); });
      const auto x = point_from_lanes<Pack>([&, f = f](const std::size_t lane) {
        return cells[lane]->position(batch.element->reference.on_face(f, middle));
      });
      const auto is_on_part = [&, f = f, part = part](const CellIndex cell) {
        return part_at(grid, cell, f) == part;
      };
      walls.push_back({problem.boundaries[part].mirror(), lanes_where(batch.cells, is_on_part),
                       n / norm(n), Basis<Pack>(cells, M).values({x})});
    }
  }
}

void WallLifting::apply(const std::size_t batch, Pack *modes)
{
  for (const Wall &wall : walls_[batch])
    lift(wall, modes);
}

void WallLifting::lift(const Wall &wall, Pack *modes)
{
  const std::size_t n_variables = w_.size();
  multiply(wall.psi.view(), n_variables, {modes, 1, n_variables}, {w_.data(), 1, n_variables});

  const ConstBatch w = as_batch(w_.data(), 1);
  const Batch image = as_batch(image_.data(), 1);
  const ConstBatch n = as_batch(wall.normal.entries.data(), 1);
  Pack lambda;
  Pack is_physical;
  wall.mirror->reflect(w, n, image);
  equations_.fluxes(w, 1, n, as_batch(flux_.data(), 1));
  equations_.fluxes(image, 1, n, as_batch(image_flux_.data(), 1));
  equations_.max_speeds(w, 1, n, as_batch(&lambda, 1));
  equations_.admissible(w, as_batch(&is_physical, 1));

  // Of the linear functions that are 1 at the middle, this one has the least oscillation.
  Pack sum_of_squares = 0.;
  for (unsigned k = 1; k <= dim_; ++k)
    sum_of_squares += square(wall.psi(0, k));
  for (std::size_t v = 0; v < n_variables; ++v) {
    const Pack change = 0.5 * (image_[v] - w_[v] - (image_flux_[v] - flux_[v]) / lambda);
    for (unsigned k = 1; k <= dim_; ++k)
      where(wall.lanes && is_physical > 0., modes[k * n_variables + v]) +=
          change * wall.psi(0, k) / sum_of_squares;
  }
}
} // namespace wavefan::pnpm
