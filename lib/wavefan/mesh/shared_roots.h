#pragma once

#include <wavefan/mesh/cell_key.h>
#include <wavefan/mesh/connectivity.h>
#include <wavefan/parallel/communicator.h>

#include <unordered_map>

namespace wavefan
{
/// The roots of a mesh that has simplices, of which no rank holds all. Each has a home rank, by its
/// number, and other ranks fetch those that they need.
class SharedRoots
{
public:
  /// Collective. Only the first rank's mesh and links are read.
  SharedRoots(const Communicator &ranks, const StartingMesh &mesh, const Connectivity &links);

  std::uint32_t size() const { return size_; }
  Shape shape(const std::uint32_t root) const { return shapes_[shapes_.size() > 1 ? root : 0]; }

  // The root must be at home, or have been fetched.
  Geometry geometry(std::uint32_t root) const;
  const Link &link(const std::uint32_t root, const unsigned face) const
  {
    return find(root).links[face];
  }

  /// Collective. The roots of these cells.
  void fetch(const Communicator &ranks, const std::vector<CellKey> &keys);

  /// Of the fetched ones. The keys are in order.
  void forget_all_but(const std::vector<CellKey> &keys);

private:
  struct Root
  {
    std::array<Point, 4> vertices;
    std::array<Link, 4> links;
    DisplacementSpace bend_space;
  };

  std::uint32_t first_of(const std::size_t rank) const { return rank * size_ / n_ranks_; }
  bool is_at_home(const std::uint32_t root) const { return root - first_ < at_home_.size(); }
  const Root &find(std::uint32_t root) const;

  /// To a list that travels. A curved root has the coefficients of its displacement.
  static void append(const Root &root, const Point *bends, std::vector<double> &list);

  /// Takes one off the front of such a list.
  Root unpack(std::uint32_t number, std::span<const double> &list);

  std::size_t n_ranks_;
  std::uint32_t size_, first_;
  std::vector<Shape> shapes_; ///< of each root, or one for all
  std::vector<Root> at_home_;
  std::unordered_map<std::uint32_t, Root> fetched_;
  std::unordered_map<std::uint32_t, std::vector<Point>> bends_; ///< cells point into them
};
} // namespace wavefan
