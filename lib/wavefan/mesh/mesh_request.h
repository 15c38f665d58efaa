#pragma once

#include <wavefan/mesh/box.h>
#include <wavefan/mesh/named_boundaries.h>
#include <wavefan/mesh/periodicity.h>
#include <wavefan/mesh/triangulation.h>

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

  /// Collective. Reads a triangulation that a program hands over; see take_over().
  using Handover = std::function<StartingMesh(const Communicator &ranks, const std::string &place)>;

  /// Reads the subsection Mesh, and the shapes in the subsections Boundary NAME. A handover takes
  /// the place of all keys but Geometry and those for periodic sides.
  explicit MeshRequest(const Parameters &root, Handover handover = {});

  /// Of a box or a generator. That of another mesh is not known before it is read.
  std::optional<unsigned> dim() const;

  unsigned n_refinements() const { return n_refinements_; }
  bool is_revolved() const { return is_revolved_; }

  /// Keeps a whole triangulation of the roots on every rank, and cells on the ranks that own them
  /// there.
  void serve_program() { is_for_program_ = true; }

  /// Collective. The roots of the mesh. Simplices from a file or a box are on the first rank alone,
  /// unless they have a Shape or serve a program. Throws InputError.
  StartingMesh load(const Communicator &ranks, const SizeCheck &check = {}) const;

  bool stays_on_first_rank(const bool has_simplices) const
  {
    return has_simplices && surfaces_.empty() && !generator_ && !is_for_program_;
  }

  /// Collective. Refines, connects and distributes a mesh. Throws InputError.
  Grid distribute(const Communicator &ranks, StartingMesh mesh, Accuracy accuracy = {}) const;

private:
  bool is_box() const { return file_.empty() && !generator_ && !handover_; }
  void read_box();
  void read_surfaces(const Parameters &root);
  StartingMesh read_file() const;

  /// Links the faces, and fills in what the planting knows of surfaces.
  Domain connect(StartingMesh &mesh, Connectivity &links, Planting &planting,
                 bool checks_boundary) const;
  void check_loose_faces(const StartingMesh &mesh, const std::map<std::string, Point> &loose) const;
  void check_boundary(const StartingMesh &mesh, const Connectivity &links) const;
  void check_size(Shape shape, double n_cells, const SizeCheck &check) const;
  std::string origin() const;

  Parameters parameters_;
  Handover handover_;
  NamedBoundaries named_boundaries_;
  std::filesystem::path file_;
  std::map<std::string, double> constants_;
  Periodicity periodicity_;
  bool is_for_program_ = handover_ != nullptr;
  bool joins_seams_ = false;
  bool is_revolved_ = false;
  std::optional<Generator> generator_;
  bool splits_cells_ = false;
  Box box_{};
  std::vector<Surface> surfaces_;
  unsigned n_refinements_ = 0;
};
} // namespace wavefan
