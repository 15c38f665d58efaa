#pragma once

#include <wavefan/mesh/starting_mesh.h>

namespace wavefan
{
struct Box
{
  Shape shape;
  Point lower;
  Point upper;
  std::array<unsigned, 3> n_cells; ///< before they are split into simplices; 1 where unused
  double distortion = 0;           ///< how far inner vertices move, as a share of the spacing
};

/// Its sides are called left, right, bottom, top, back and front.
StartingMesh make_box(const Box &box);
} // namespace wavefan
