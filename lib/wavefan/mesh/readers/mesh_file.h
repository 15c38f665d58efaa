#pragma once

#include <wavefan/mesh/starting_mesh.h>

#include <map>

namespace wavefan
{
/// What a reader found.
struct MeshFile
{
  StartingMesh mesh;

  /// For each group with elements that are no face of any cell, where one of these lies.
  std::map<std::string, Point> loose_faces;

  std::vector<std::string> warnings;
};
} // namespace wavefan
