#pragma once

#include <wavefan/mesh/grid.h>

#include <optional>

namespace wavefan::pnpm
{
/// A cell as another one sees it. Through periodic faces, a cell may see several images of the
/// same cell, or of itself.
struct Neighbour
{
  CellIndex cell;
  Wrap wrap = {};
  double weight = 1; ///< of its equations in a least-squares fit

  bool operator==(const Neighbour &other) const { return cell == other.cell && wrap == other.wrap; }
};

using Stencil = std::vector<Neighbour>;

/// Chooses the stencils of one cell. Their members and their order follow from the mesh alone,
/// not from the way it is shared among ranks. A stencil never lists the cell itself.
class Neighbourhood
{
public:
  Neighbourhood(const Grid &grid, const CellIndex cell) : grid_(grid), self_{cell} {}

  /// All face neighbours and, up to a size of n, the nearest others within some layers of faces.
  /// Cells at the same distance enter together, so a symmetric mesh has symmetric stencils.
  Stencil central(std::size_t n, unsigned max_layers);

  /// Small stencils that each look one way. On a hypercube, the face neighbours round a vertex;
  /// on a simplex, a face neighbour and its own neighbours. They may be short of members.
  std::vector<Stencil> sectors();

  /// For each boundary face, the neighbour that lies furthest in from it, and its own neighbours.
  std::vector<Stencil> inland_sectors();

  /// Whether a search met the end of the halo, so that its result is of no use.
  bool needs_deeper_halo() const { return needs_deeper_halo_; }

private:
  std::optional<Neighbour> across(const Neighbour &from, unsigned face);
  Stencil with_neighbours(const Neighbour &first);
  Point offset(const Neighbour &neighbour) const;
  std::vector<double> distances(const Stencil &cells) const;

  const Grid &grid_;
  Neighbour self_;
  bool needs_deeper_halo_ = false;
};
} // namespace wavefan::pnpm
