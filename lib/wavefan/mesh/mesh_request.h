#pragma once

#include <wavefan/base/parameters.h>
#include <wavefan/mesh/box.h>
#include <wavefan/mesh/grid.h>
#include <wavefan/mesh/named_boundaries.h>
#include <wavefan/mesh/periodicity.h>

#include <functional>
#include <map>

namespace wavefan
{
/// Their sides are numbered through all ranks with 32 bits.
inline constexpr double max_cells = 5e8;

/// The subsection Mesh, and the steps from it to a Grid.
class MeshRequest
{
public:
  /// Sees how many cells there will be before they are made, and may throw InputError.
  using SizeCheck = std::function<void(Shape shape, double n_cells)>;

  /// The case gives conditions to the boundaries with these names.
  explicit MeshRequest(const Parameters &mesh, std::vector<std::string> named_boundaries = {});

  /// Of a box. A file's dimension is not known before it is read.
  std::optional<unsigned> dim() const
  {
    return file_.empty() ? std::optional(reference_cell(box_.shape).dim) : std::nullopt;
  }

  unsigned n_refinements() const { return n_refinements_; }

  /// Collective. The box or the file's mesh, on every rank. Throws InputError.
  StartingMesh load(const Communicator &ranks, const SizeCheck &check = {}) const;

  /// Collective. Refines, connects and distributes a mesh. Throws InputError.
  Grid distribute(const Communicator &ranks, StartingMesh mesh) const;

private:
  void read_box();
  StartingMesh read_file() const;
  void check_loose_faces(const StartingMesh &mesh, const std::map<std::string, Point> &loose) const;
  void check_boundary(const StartingMesh &mesh, const Connectivity &links) const;
  void check_size(Shape shape, double n_cells, const SizeCheck &check) const;
  std::string origin() const;

  Parameters parameters_;
  NamedBoundaries named_boundaries_;
  std::filesystem::path file_;
  std::map<std::string, double> constants_;
  Periodicity periodicity_;
  bool joins_seams_ = false;
  Box box_{};
  unsigned n_refinements_ = 0;
};
} // namespace wavefan
