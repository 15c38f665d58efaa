#include <wavefan/mesh/shared_roots.h>

#include <cstring>

namespace wavefan
{
namespace
{
template <typename Value>
void append_bytes(const Value *values, const std::size_t n, std::vector<double> &list)
{
  static_assert(std::is_trivially_copyable_v<Value> && sizeof(Value) % sizeof(double) == 0);
  const std::size_t end = list.size();
  list.resize(end + n * sizeof(Value) / sizeof(double));
  std::memcpy(&list[end], values, n * sizeof(Value));
}

template <typename Value>
void take_bytes(std::span<const double> &list, Value *values, const std::size_t n)
{
  std::memcpy(static_cast<void *>(values), list.data(), n * sizeof(Value));
  list = list.subspan(n * sizeof(Value) / sizeof(double));
}
} // namespace

SharedRoots::SharedRoots(const Communicator &ranks, const StartingMesh &mesh,
                         const Connectivity &links)
    : n_ranks_(ranks.size()),
      size_(std::uint32_t(ranks.sum(ranks.is_root() ? double(mesh.cells.size()) : 0))),
      first_(first_of(ranks.rank()))
{
  std::ranges::transform(mesh.cells, std::back_inserter(shapes_), &StartingMesh::Cell::shape);
  if (!shapes_.empty() && std::ranges::count(shapes_, shapes_.front()) == std::ssize(shapes_))
    shapes_ = std::vector{shapes_.front()};
  ranks.broadcast(shapes_);

  const std::uint32_t end = first_of(ranks.rank() + 1);
  at_home_.reserve(end - first_);
  const auto move_in = [&](std::span<const double> list) {
    while (!list.empty())
      at_home_.push_back(unpack(first_ + at_home_.size(), list));
  };

  std::vector<std::vector<double>> lists(n_ranks_);
  for (std::size_t rank = 0; rank < n_ranks_ && ranks.is_root(); ++rank)
    for (std::uint32_t c = first_of(rank), last = first_of(rank + 1); c < last; ++c) {
      const Geometry cell = mesh.geometry(c);
      Root root{{}, {}, mesh.cells[c].bend_space};
      std::copy_n(cell.vertices.begin(), root.vertices.size(), root.vertices.begin());
      std::copy_n(links[c].begin(), root.links.size(), root.links.begin());
      append(root, cell.displacement.coefficients, lists[rank]);
      if (rank == 0) {
        move_in(lists[rank]);
        lists[rank].clear();
      }
    }
  move_in(ranks.all_to_all(std::move(lists)).front());
}

void SharedRoots::append(const Root &root, const Point *bends, std::vector<double> &list)
{
  append_bytes(&root, 1, list);
  if (root.bend_space.order > 1)
    append_bytes(bends, root.bend_space.powers().size(), list);
}

SharedRoots::Root SharedRoots::unpack(const std::uint32_t number, std::span<const double> &list)
{
  Root root;
  take_bytes(list, &root, 1);
  if (root.bend_space.order > 1) {
    std::vector<Point> bends(root.bend_space.powers().size());
    take_bytes(list, bends.data(), bends.size());
    bends_.try_emplace(number, std::move(bends));
  }
  return root;
}

const SharedRoots::Root &SharedRoots::find(const std::uint32_t root) const
{
  if (is_at_home(root))
    return at_home_[root - first_];
  if (const auto found = fetched_.find(root); found != fetched_.end())
    return found->second;
  throw std::logic_error("a root of the mesh has not been fetched");
}

Geometry SharedRoots::geometry(const std::uint32_t root) const
{
  const Root &own = find(root);
  Geometry cell{shape(root), {}};
  std::ranges::copy(own.vertices, cell.vertices.begin());
  if (own.bend_space.order > 1)
    cell.displacement = Displacement::whole(bends_.at(root).data(), own.bend_space);
  return cell;
}

void SharedRoots::fetch(const Communicator &ranks, const std::vector<CellKey> &keys)
{
  if (n_ranks_ == 1)
    return;

  std::vector<std::vector<double>> wanted(n_ranks_), answers(n_ranks_);
  for (const CellKey &key : keys)
    if (!is_at_home(key.tree) && fetched_.try_emplace(key.tree).second)
      wanted[((key.tree + std::size_t(1)) * n_ranks_ - 1) / size_].push_back(key.tree);

  const auto requests = ranks.all_to_all(wanted);
  for (std::size_t rank = 0; rank < n_ranks_; ++rank)
    for (const double number : requests[rank]) {
      const auto root = std::uint32_t(number);
      append(find(root), geometry(root).displacement.coefficients, answers[rank]);
    }

  answers = ranks.all_to_all(std::move(answers));
  for (std::size_t rank = 0; rank < n_ranks_; ++rank)
    for (std::span<const double> list = answers[rank]; const double number : wanted[rank])
      fetched_[std::uint32_t(number)] = unpack(std::uint32_t(number), list);
}

void SharedRoots::forget_all_but(const std::vector<CellKey> &keys)
{
  std::erase_if(fetched_, [&](const auto &entry) {
    return !std::ranges::binary_search(keys, entry.first, {}, &CellKey::tree);
  });
}
} // namespace wavefan
