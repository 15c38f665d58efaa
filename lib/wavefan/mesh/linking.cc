#include <wavefan/mesh/linking.h>

#include <wavefan/base/errors.h>
#include <wavefan/mesh/delivery.h>
#include <wavefan/mesh/geometry/family.h>

#include <map>
#include <numeric>

namespace wavefan
{
namespace
{
/// The global numbers of this rank's leaves, and of those others that it has asked for.
class Directory
{
public:
  Directory(const Leaves &leaves, const CellIndex first_global)
      : leaves_(leaves), first_global_(first_global),
        first_tree_(leaves.empty() ? 0 : leaves.front().tree),
        first_of_tree_(leaves.empty() ? 1 : leaves.back().tree - first_tree_ + 2)
  {
    for (const CellKey &key : leaves)
      ++first_of_tree_[key.tree - first_tree_ + 1];
    std::partial_sum(first_of_tree_.begin(), first_of_tree_.end(), first_of_tree_.begin());
  }

  /// no_cell if it is not known.
  CellIndex find(const CellKey &key)
  {
    if (const std::size_t tree = key.tree - first_tree_; tree + 1 < first_of_tree_.size()) {
      const auto end = leaves_.begin() + first_of_tree_[tree + 1];
      const auto found = std::lower_bound(leaves_.begin() + first_of_tree_[tree], end, key);
      if (found != end && *found == key)
        return first_global_ + (found - leaves_.begin());
    }
    missed.push_back(key);
    const auto entry = others_.find(key);
    return entry == others_.end() ? no_cell : entry->second;
  }

  /// Collective. Looks for the missed keys among the cells that the ranks offer.
  void ask(const Communicator &ranks, std::vector<Parcel> offered)
  {
    std::ranges::sort(missed);
    missed.erase(std::unique(missed.begin(), missed.end()), missed.end());
    const auto answers = deliver(ranks, std::move(offered), missed);
    for (std::size_t i = 0; i < answers.size(); ++i)
      if (!answers[i].empty())
        others_[missed[i]] = CellIndex(answers[i].front());
  }

  std::vector<CellKey> missed;

private:
  const Leaves &leaves_;
  CellIndex first_global_;
  std::uint32_t first_tree_;
  std::vector<CellIndex> first_of_tree_;
  std::map<CellKey, CellIndex> others_;
};

/// Returns whether the directory knew all cells beyond the face.
bool link_face(const Trees &trees, Directory &directory, const unsigned f, Cell &cell)
{
  const auto [twin, to_twin] = trees.across(cell.key, f);
  Link &link = cell.links[f] = to_twin;
  if (link.at_boundary() || (link.cell = directory.find(twin)) != no_cell)
    return true;

  const Family &family = Family::of(cell.shape());
  if (twin.depth() > 0 && (link.cell = directory.find(twin.parent())) != no_cell) {
    const Family::Place &part = Family::of(trees.shape(twin)).beyond[twin.number()][link.face];
    link.face = part.face;
    link.part = part.number;
    link.orientation = family.product[link.orientation][part.orientation];
    link.size = Link::coarser;
    return true;
  }

  bool is_whole = true;
  auto &[cells, faces] = cell.parts[f];
  for (unsigned k = 0; k < family.n_parts(); ++k) {
    const Family::Place &child = family.on_face[f][k];
    const auto [finer, to_finer] = trees.across(cell.key.child(child.number), child.face);
    cells[k] = directory.find(finer);
    faces[k] = to_finer.face;
    is_whole = is_whole && cells[k] != no_cell;
  }
  link.cell = cells.front();
  link.size = Link::finer;
  return is_whole;
}

std::vector<Cell> place_leaves(const Trees &trees, const Leaves &leaves, const CellIndex first)
{
  std::vector<Cell> cells(leaves.size());
  std::pair<CellKey, Geometry> parent{{no_cell}, {}};
  for (CellIndex c = 0; c < cells.size(); ++c) {
    const CellKey &key = cells[c].key = leaves[c];
    cells[c].global = first + c;
    cells[c].level = trees.level(key);
    const bool is_part_of_parent = key.depth() > trees.base_depth();
    if (is_part_of_parent && parent.first != key.parent())
      parent = {key.parent(), trees.geometry(key.parent())};
    cells[c].geometry = is_part_of_parent
                            ? Family::of(trees.shape(key)).child_of(parent.second, key.number())
                            : trees.geometry(key);
  }
  return cells;
}
} // namespace

std::vector<Cell> link_leaves(const Communicator &ranks, const Trees &trees, const Leaves &leaves)
{
  const CellIndex first = ranks.count_before(leaves.size());
  trees.forget_all_but(leaves);
  trees.fetch(ranks, leaves);
  std::vector<Cell> cells = place_leaves(trees, leaves, first);
  Directory directory(leaves, first);

  std::vector<std::pair<Cell *, unsigned>> open;
  std::vector<Parcel> offered;
  for (Cell &cell : cells)
    for (unsigned f = 0, n_faces = cell.n_faces(); f < n_faces; ++f)
      if (const std::size_t n_missed = directory.missed.size();
          link_face(trees, directory, f, cell))
        directory.missed.resize(n_missed);
      else {
        open.emplace_back(&cell, f);
        offered.push_back({cell.key, {double(cell.global)}});
      }

  directory.ask(ranks, std::move(offered));
  ranks.together([&] {
    for (const auto &[cell, f] : open)
      if (!link_face(trees, directory, f, *cell))
        throw RunError("the cells do not fit together.");
  });
  return cells;
}
} // namespace wavefan
