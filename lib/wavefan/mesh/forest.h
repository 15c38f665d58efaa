#pragma once

#include <wavefan/mesh/trees.h>

namespace wavefan
{
/// The keys of one rank's cells, in order. Siblings that are all leaves lie on one rank.
using Leaves = std::vector<CellKey>;

/// By how many levels a leaf changes. Siblings merge all together or not at all.
enum Change : std::int8_t
{
  merges = -1,
  stays = 0,
  splits = 1
};

/// What is to become of one leaf, and how much work each cell that comes of it will be.
struct Fate
{
  Change change = stays;
  unsigned cost = 1;
  Cluster cluster = 0; ///< each rank should get its share of each
};

/// Holds the leaves of the trees, changes them, and shares them among the ranks. For quads and
/// hexahedra that is a deal.II triangulation, and for other cells a LeafList.
///
/// All but leaves() is collective, and takes an entry for each leaf.
class Forest
{
public:
  virtual ~Forest() = default;

  virtual const Leaves &leaves() const = 0;

  /// The changes that the forest's own rules of balance make of these. None is lowered.
  virtual std::vector<Change> balanced(std::vector<Change> changes) = 0;

  /// Makes changes that are balanced, and shares out the new leaves by their cost.
  virtual void adapt(const std::vector<Fate> &fates) = 0;

  /// Refines to the stored leaves of all ranks, and to finer ones where its
  /// balance needs that. If asked to, it leaves each on its rank as far as it can.
  virtual void restore(const Leaves &stored, bool keeps_ranks) = 0;
};

/// The leaves that some changes give, on the same rank.
Leaves changed(const Leaves &leaves, const std::vector<Change> &changes, unsigned dim);
} // namespace wavefan
