#pragma once

#include <wavefan/mesh/generator.h>
#include <wavefan/mesh/grid.h>
#include <wavefan/mesh/surface.h>

// The way of a mesh into a deal.II triangulation, and from there to a Grid. The sources are in
// deal_ii/, so that nothing else includes deal.II.

namespace wavefan
{
/// Collective. The generator's mesh with its roots. Throws InputError, from `place`.
StartingMesh generate_mesh(const Communicator &ranks, const Generator &generator,
                           bool splits_into_simplices, const std::string &place);

/// What a run asks of the geometry.
struct Accuracy
{
  unsigned degree = 1;   ///< of the scheme
  unsigned n_levels = 0; ///< of adaptation
};

/// How the roots become the starting cells.
struct Planting
{
  unsigned n_refinements;
  Accuracy accuracy;
  std::vector<std::pair<Surface, std::vector<CellFace>>> surfaces;
  std::string place;
  Parameters parameters; ///< for warnings
  bool is_for_program;   ///< which may ask for the triangulation, and for the cells that it owns
};

/// Collective. Puts a mesh into a triangulation unless it comes from one, refines it, and samples
/// its manifolds. Simplices need a triangulation only for that, or for a program, and are else read
/// from the first rank. Throws InputError on all ranks.
Grid plant_trees(const Communicator &ranks, StartingMesh mesh, Connectivity links, Domain domain,
                 const Planting &planting);
} // namespace wavefan
