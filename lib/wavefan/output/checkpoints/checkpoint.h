#pragma once

#include <wavefan/mesh/delivery.h>
#include <wavefan/output/checkpoints/manifest.h>

namespace wavefan
{
/// Collective. Adds a checkpoint to an output folder, and completes its manifest from the scheme.
/// Throws RunError on all ranks.
void write_checkpoint(const std::filesystem::path &output, const Grid &grid, const Scheme &scheme,
                      const Statistics &statistics, Manifest manifest, unsigned most_files);

/// Whether two values of a key differ at most in letter case, spacing and how numbers are written.
bool are_the_same_value(const std::string &a, const std::string &b);

/// A checkpoint records these keys, and yet a restart may change them.
inline bool is_of_initial_state(const std::string &key)
{
  return key.starts_with("Initial state/");
}

/// The newest whole checkpoint in an output folder. Each rank holds some of its cells.
class Checkpoint
{
public:
  /// Collective. None if a run began there, and was killed before its first checkpoint. Changes no
  /// file. Throws InputError on all ranks if there is no run, or if all checkpoints are damaged.
  static std::optional<Checkpoint> find(const Communicator &ranks,
                                        const std::filesystem::path &output);

  std::filesystem::path path;
  Manifest manifest;
  std::vector<std::filesystem::path> damaged; ///< the newer ones
  std::size_t n_added_cells = 0;              ///< to balance its mesh

  /// Throws InputError.
  void refuse_other_identity(const Named<std::string> &identity) const;

  /// Collective. Gives a starting grid its cells. Throws InputError on all ranks if the identity or
  /// the starting mesh is another, or if it has more levels. The forest may have to be finer than
  /// the grid; see Adaptation::catch_up_with_forest().
  SavedState unpack(Grid &grid, const Named<std::string> &identity, unsigned n_levels,
                    bool keeps_clusters = false);

  /// This rank's share.
  Statistics statistics(const Communicator &ranks, std::size_t n_variables) const;

private:
  // Collective. Both return whether it is whole.
  bool read(const Communicator &ranks);
  bool read_pieces(const Communicator &ranks);
  void refuse_other_mesh(const Grid &grid, unsigned n_levels) const;
  Leaves leaves() const;

  /// Collective. For other ranks than wrote it.
  void share_out_clusters(Forest &forest, const Communicator &ranks) const;

  std::vector<Parcel> parcels_;
};
} // namespace wavefan
