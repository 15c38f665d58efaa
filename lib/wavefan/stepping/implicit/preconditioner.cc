#include <wavefan/stepping/implicit/preconditioner.h>

#include <wavefan/stepping/implicit/colouring.h>

#include <numeric>

namespace wavefan::implicit
{
namespace
{
unsigned level_of_fill(const Shape shape, const bool has_means_alone)
{
  return has_means_alone && reference_cell(shape).dim < 3 ? 3 : 1;
}

} // namespace

/// The owned cells in some order, and their face neighbours among each other.
struct Preconditioner::Ordering
{
  Ordering(const Grid &grid, std::vector<std::uint32_t> order)
      : cells(std::move(order)), rows(cells.size())
  {
    for (std::uint32_t row = 0; row < cells.size(); ++row)
      rows[cells[row]] = row;
    for (const CellIndex cell : cells) {
      std::vector<std::uint32_t> &columns = graph.emplace_back(1, rows[cell]);
      grid.for_each_neighbour(cell, [&](const CellIndex other) {
        if (grid.owns(other) && std::ranges::count(columns, rows[other]) == 0)
          columns.push_back(rows[other]);
      });
      std::ranges::sort(columns);
    }
  }

  static Ordering with_narrow_band(const Grid &grid)
  {
    std::vector<std::uint32_t> cells(grid.n_owned());
    std::iota(cells.begin(), cells.end(), 0);
    return {grid, reverse_cuthill_mckee(Ordering(grid, cells).graph)};
  }

  std::vector<std::uint32_t> cells, rows; // of each other
  Graph graph;
};

Preconditioner::Preconditioner(const Grid &grid, const SteadyEquations &equations)
    : Preconditioner(grid, equations, Ordering::with_narrow_band(grid))
{}

Preconditioner::Preconditioner(const Grid &grid, const SteadyEquations &equations,
                               const Ordering &ordering)
    : cells_(ordering.cells),
      solver_(ordering.graph, equations.block_size(),
              level_of_fill(grid.domain().shapes.front(), equations.has_means_alone()),
              /*coarsens=*/equations.has_means_alone()),
      in_order_(cells_.size() * equations.block_size())
{
  for (const std::vector<CellIndex> &cells : cells_by_colour(grid)) {
    Colour &colour = colours_.emplace_back(Colour{cells, {}});
    for (const CellIndex cell : cells)
      for (const std::uint32_t row : ordering.graph[ordering.rows[cell]])
        colour.blocks.emplace_back(cells_[row], solver_.matrix().entry(row, ordering.rows[cell]));
  }
}

void Preconditioner::differentiate(SteadyEquations &equations, const bool is_central)
{
  const double epsilon = is_central ? 1e-6 : 1e-7, over_width = (is_central ? 0.5 : 1) / epsilon;
  const std::size_t n = block_size();
  std::vector<double> R(in_order_.size()), nudged(R), direction(R);
  equations.compact_residual(0, {}, R);

  for (const auto &[cells, blocks] : colours_)
    for (std::size_t j = 0; j < n; ++j) {
      for (const CellIndex cell : cells)
        direction[cell * n + j] = 1;
      equations.compact_residual(epsilon, direction, nudged);
      if (is_central)
        equations.compact_residual(-epsilon, direction, R);
      for (const CellIndex cell : cells)
        direction[cell * n + j] = 0;
      for (const auto &[cell, entry] : blocks) {
        const std::span column = solver_.matrix().block(entry).subspan(j * n, n);
        for (std::size_t i = 0; i < n; ++i)
          column[i] = float((R[cell * n + i] - nudged[cell * n + i]) * over_width);
      }
    }

  std::vector<double> weights;
  for (const CellIndex cell : cells_)
    weights.push_back(equations.weight(cell));
  solver_.coarsen(std::move(weights));
}

void Preconditioner::apply(const std::span<const double> r, const std::span<double> x)
{
  const std::size_t n = block_size();
  for (std::size_t row = 0; row < cells_.size(); ++row)
    for (std::size_t i = 0; i < n; ++i)
      in_order_[row * n + i] = r[cells_[row] * n + i];
  solver_.solve(in_order_);
  for (std::size_t row = 0; row < cells_.size(); ++row)
    for (std::size_t i = 0; i < n; ++i)
      x[cells_[row] * n + i] = in_order_[row * n + i];
}

double Preconditioner::bytes(const Shape shape, const std::size_t block_size,
                             const bool has_means_alone)
{
  const double n_coupled = 1. + reference_cell(shape).n_faces();
  const double n_blocks =
      n_coupled * (2 + 0.5 * level_of_fill(shape, has_means_alone)) * (has_means_alone ? 2 : 1);
  return n_blocks * (sizeof(float) * square(double(block_size)) + sizeof(std::uint32_t)) + 100;
}
} // namespace wavefan::implicit
