#pragma once

#include <wavefan/simulation/memory_limits.h>
#include <wavefan/simulation/settings.h>

namespace wavefan
{
/// What a case needs of memory, and what this rank may use.
class MemoryBudget
{
public:
  struct MeshSize
  {
    Shape shape;
    double n_cells;           ///< on all ranks
    double n_trees;           ///< the cells before any refinement, which every rank holds
    double more_per_cell = 0; ///< bytes beside those of the scheme
  };

  /// Collective. The case must outlive it.
  MemoryBudget(const Communicator &ranks, const Settings &settings);

  /// An estimate.
  double bytes_per_rank(const MeshSize &mesh) const;

  bool has_room_for(const MeshSize &mesh) const { return tightest_exceeded(mesh) == nullptr; }

  /// Throws InputError if there is no room.
  void check(const MeshSize &mesh, const std::string &place, const std::string &remedy) const;

private:
  struct SharedLimit : MemoryLimit
  {
    double n_ranks;
    double room_per_rank() const { return bytes / n_ranks - used; }
  };

  const SharedLimit *tightest_exceeded(const MeshSize &mesh) const;

  bool shares_roots(const MeshSize &mesh) const;

  const Settings &settings_;
  unsigned n_ranks_;
  std::vector<SharedLimit> limits_;
};

/// "300 MB", "1.5 GB".
std::string describe_bytes(double bytes);
} // namespace wavefan
