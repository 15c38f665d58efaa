#include <wavefan/mesh/deal_ii/cube_forest.h>

#include <wavefan/mesh/deal_ii/rehearsal.h>
#include <wavefan/mesh/delivery.h>

namespace wavefan
{
template <int dim>
CubeForest<dim>::CubeForest(const Communicator &ranks, std::shared_ptr<const Trees> trees)
    : ranks_(ranks), trees_(std::move(trees)),
      roots_(static_cast<const RootCells<dim> &>(trees_->roots())),
      triangulation_(roots_.triangulation()),
      distributed_(dynamic_cast<decltype(distributed_)>(&triangulation_))
{
  read_leaves();
}

template <int dim>
void CubeForest<dim>::read_leaves()
{
  leaves_.clear();
  cells_.clear();
  const auto add = [&](const auto &self, const CellIterator<dim> &cell,
                       const CellKey &key) -> void {
    if (cell->has_children())
      for (unsigned child = 0; child < 1U << dim; ++child)
        self(self, cell->child(roots_.turn(key.tree)[child]), key.child(child));
    else if (cell->is_locally_owned()) {
      leaves_.push_back(key);
      cells_.push_back(cell);
    }
  };
  for (std::uint32_t root = 0; root < roots_.size(); ++root)
    add(add, roots_.cell(root), {root});
  if (distributed_ == nullptr)
    return;

  std::vector<CellIndex> leaf_of(triangulation_.n_active_cells(), no_cell);
  for (CellIndex leaf = 0; leaf < cells_.size(); ++leaf)
    leaf_of[cells_[leaf]->active_cell_index()] = leaf;
  in_p4est_order_.clear();
  const auto list = [&](const auto &self, const CellIterator<dim> &cell) -> void {
    if (cell->has_children())
      for (unsigned child = 0; child < 1U << dim; ++child)
        self(self, cell->child(child));
    else if (const CellIndex leaf = leaf_of[cell->active_cell_index()]; leaf != no_cell)
      in_p4est_order_.push_back(leaf);
  };
  for (const auto root : distributed_->get_p4est_tree_to_coarse_cell_permutation())
    list(list, roots_.cell(root));
}

template <int dim>
void CubeForest<dim>::set_flags(const std::vector<Fate> &fates)
{
  for (std::size_t leaf = 0; leaf < cells_.size(); ++leaf) {
    cells_[leaf]->clear_refine_flag();
    cells_[leaf]->clear_coarsen_flag();
    if (fates[leaf].change == splits)
      cells_[leaf]->set_refine_flag();
    else if (fates[leaf].change == merges)
      cells_[leaf]->set_coarsen_flag();
  }
}

template <int dim>
std::vector<Change> CubeForest<dim>::balanced(std::vector<Change> changes)
{
  if (!ranks_.any(std::ranges::count(changes, stays) < std::ssize(changes)))
    return changes;
  if (distributed_ == nullptr)
    return balanced_in_serial(std::move(changes));

  std::vector<Change> wished(changes.size());
  std::ranges::transform(in_p4est_order_, wished.begin(),
                         [&](const CellIndex leaf) { return changes[leaf]; });
  const std::vector<Change> granted = rehearse<std::conditional_t<dim == 2, Quadtrees, Octrees>>(
      distributed_->get_p4est(), std::move(wished));
  for (std::size_t i = 0; i < granted.size(); ++i)
    changes[in_p4est_order_[i]] = granted[i];
  return changes;
}

template <int dim>
std::vector<Change> CubeForest<dim>::balanced_in_serial(std::vector<Change> changes)
{
  std::vector<Fate> fates(changes.size());
  std::ranges::transform(changes, fates.begin(), [](const Change change) { return Fate{change}; });
  set_flags(fates);
  triangulation_.prepare_coarsening_and_refinement();
  for (std::size_t leaf = 0; leaf < cells_.size(); ++leaf)
    if (!cells_[leaf]->coarsen_flag_set())
      changes[leaf] = cells_[leaf]->refine_flag_set() ? splits : std::max(changes[leaf], stays);
  set_flags(std::vector<Fate>(changes.size()));
  return changes;
}

template <int dim>
void CubeForest<dim>::adapt(const std::vector<Fate> &fates)
{
  // deal.II first smooths the flags, and drops those for coarsening next to other ranks' finer
  // cells. They are set after that, so that the mesh does not depend on the ranks.
  auto &signals = triangulation_.signals;
  const boost::signals2::scoped_connection flags =
      (distributed_ != nullptr ? signals.pre_distributed_refinement : signals.pre_refinement)
          .connect([&] { set_flags(fates); }, boost::signals2::at_front);

  boost::signals2::scoped_connection weights;
  std::vector<unsigned> costs;
  if (ranks_.size() > 1) {
    // A cluster takes twice the steps of the next.
    std::array slowest{0.};
    for (const Fate &fate : fates)
      slowest[0] = max<double>(slowest[0], fate.cluster);
    ranks_.max(slowest);

    costs.resize(triangulation_.n_active_cells());
    for (std::size_t leaf = 0; leaf < cells_.size(); ++leaf)
      costs[cells_[leaf]->active_cell_index()] = fates[leaf].cost
                                                 << (unsigned(slowest[0]) - fates[leaf].cluster);
    weights = signals.weight.connect([&](const CellIterator<dim> &cell, auto /*status*/) {
      return costs[(cell->is_active() ? cell : cell->child(0))->active_cell_index()];
    });
  }

  triangulation_.execute_coarsening_and_refinement();
  read_leaves();
  place_vertices();
}

template <int dim>
void CubeForest<dim>::restore(const Leaves &stored, const bool keeps_ranks)
{
  std::set<CellKey> ancestors;
  for (CellKey key : stored)
    while (key.depth() > trees_->base_depth() && ancestors.insert(key.parent()).second)
      key = key.parent();
  for (;;) {
    std::vector<Parcel> parcels;
    parcels.reserve(ancestors.size());
    for (const CellKey &key : ancestors)
      parcels.push_back({key, {1}});
    std::vector<Fate> fates;
    for (const std::vector<double> &found : deliver(ranks_, std::move(parcels), leaves_))
      fates.push_back({found.empty() ? stays : splits});
    if (!ranks_.any(std::ranges::count(fates, splits, &Fate::change) > 0))
      break;
    adapt(fates);
  }
  if (!keeps_ranks || ranks_.size() == 1 || !ranks_.any(leaves_ != stored))
    return;

  // If the cells of each rank weigh the same in all, p4est cuts just between them.
  std::array most{double(stored.size())};
  ranks_.max(most);
  std::vector<Parcel> heavy;
  if (!stored.empty())
    heavy.push_back({stored.front(), {most[0] - double(stored.size()) + 1}});
  std::vector<Fate> fates;
  for (const std::vector<double> &cost : deliver(ranks_, std::move(heavy), leaves_))
    fates.push_back({stays, cost.empty() ? 1 : unsigned(cost.front())});
  adapt(fates);
}

template <int dim>
void CubeForest<dim>::place_vertices()
{
  if (trees_->domain().order == 1 && !trees_->patches().exist())
    return;
  std::vector<CellIterator<dim>> cells = cells_;
  Leaves keys = leaves_;
  for (const auto &cell : triangulation_.active_cell_iterators())
    if (cell->is_ghost())
      keys.push_back(roots_.key_of(cells.emplace_back(cell)));
  trees_->patches().fetch(ranks_, keys);

  std::vector<bool> is_placed(triangulation_.n_vertices());
  for (const auto &root : triangulation_.cell_iterators_on_level(0))
    for (const unsigned v : root->vertex_indices())
      is_placed[root->vertex_index(v)] = true;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Geometry cell = trees_->geometry(keys[i]);
    for (unsigned v = 0; v < 1U << dim; ++v)
      if (const unsigned own = roots_.turn(keys[i].tree)[v];
          !is_placed[cells[i]->vertex_index(own)]) {
        is_placed[cells[i]->vertex_index(own)] = true;
        cells[i]->vertex(own) = to_deal_ii<dim>(cell.position(cell.reference().vertices[v]));
      }
  }
}

template class CubeForest<2>;
template class CubeForest<3>;
} // namespace wavefan
