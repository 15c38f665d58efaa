#pragma once

#include <wavefan/mesh/deal_ii/root_cells.h>

// The map of a cell whose edges, faces and inside follow deal.II's manifolds, by transfinite
// interpolation: each of them adds what its manifold has beyond the blend of its own boundary.
//
// Where one manifold has the whole cell, this is the map of MappingQ. But that asks the cell's
// manifold for the points on the faces too, and two cells on a sphere can get different answers.
// MappingFE does not take a cell with more than one manifold.

namespace wavefan
{
/// Whether neither the cell nor any face or edge of it has a manifold that bends it.
template <int dim>
bool is_flat(const CellIterator<dim> &cell);

/// SphericalManifold takes points within 1e-10 of each other for one, whatever its radius.
template <int dim>
bool is_too_small_for_its_sphere(const CellIterator<dim> &cell);

/// The map at the patch_nodes() of a part of the reference cell.
template <int dim>
std::vector<Point> sample_manifolds(const CellIterator<dim> &cell, const VertexOrder &turn,
                                    const Geometry &part, unsigned order);

/// How far a polynomial of some order misses the cell's edges, once they are halved so often.
template <int dim>
double miss_of_edges(const CellIterator<dim> &cell, unsigned n_halvings, unsigned order);
} // namespace wavefan
