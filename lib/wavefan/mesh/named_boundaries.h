#pragma once

#include <wavefan/mesh/connectivity.h>

namespace wavefan
{
/// The boundaries to which a case gives a condition by name, as opposed to the default one.
class NamedBoundaries
{
public:
  explicit NamedBoundaries(std::vector<std::string> names);

  const std::vector<std::string> &names() const { return names_; }

  /// For each part of the mesh's boundary, whether it is among these.
  std::vector<bool> parts_of(const StartingMesh &mesh) const;

  /// Makes a baffle of those of their faces that lie between two cells: both sides become boundary.
  void cut_baffles(const StartingMesh &mesh, Connectivity &links) const;

  /// Those that the mesh knows, and whose faces all have a cell beyond them.
  std::vector<std::string> without_faces(const StartingMesh &mesh, const Connectivity &links) const;

private:
  std::vector<std::string> names_;
};

/// In any letter case.
bool is_among(const std::string &name, const BoundaryNames &names);
} // namespace wavefan
