#include <wavefan/simulation/memory_budget.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
/// Collective. The limits' ids of all ranks on this machine, each once for a rank.
std::vector<std::uint64_t> ids_on_this_machine(const Communicator &ranks,
                                               const std::vector<MemoryLimit> &limits)
{
  std::vector<std::uint64_t> own;
  for (const MemoryLimit &limit : limits)
    if (std::ranges::count(own, limit.id) == 0)
      own.push_back(limit.id);

  MPI_Comm handle = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &handle);
  const Communicator machine(handle);
  std::vector<std::uint64_t> all;
  for (unsigned rank = 0; rank < machine.size(); ++rank) {
    std::vector<std::uint64_t> ids = own;
    machine.broadcast(ids, rank);
    all.insert(all.end(), ids.begin(), ids.end());
  }
  MPI_Comm_free(&handle);
  return all;
}

/// A root with its links, and what is needed for a while: the file's cell and vertex, and a sorted
/// list of the faces or a tree of p4est's. The share of deal.II is measured.
double bytes_per_tree(const Shape shape)
{
  const ReferenceCell &cell = reference_cell(shape);
  const double for_a_while = cell.dim > 1 && !cell.is_simplex ? 250 : 24. * cell.n_faces();
  const double in_deal_ii = cell.dim < 3 ? 250 : cell.is_simplex ? 300 : 450;
  return sizeof(StartingMesh::Cell) + sizeof(Connectivity::value_type) + sizeof(Point) +
         for_a_while + in_deal_ii;
}

/// At home, and where its leaves are; see SharedRoots.
constexpr double bytes_per_shared_root = 350;

/// An active cell of the triangulation with its ancestors, as measured.
double bytes_per_leaf(const Shape shape)
{
  return shape == Shape::quad ? 440 : shape == Shape::hexahedron ? 620 : 0;
}
} // namespace

MemoryBudget::MemoryBudget(const Communicator &ranks, const Settings &settings)
    : settings_(settings), n_ranks_(ranks.size())
{
  const std::vector<MemoryLimit> limits = memory_limits();
  const std::vector<std::uint64_t> ids = ids_on_this_machine(ranks, limits);
  for (const MemoryLimit &limit : limits)
    limits_.push_back({limit, double(std::ranges::count(ids, limit.id))});
}

double MemoryBudget::bytes_per_rank(const MeshSize &mesh) const
{
  return settings_.method.bytes(settings_.problem, mesh.shape, mesh.n_cells / n_ranks_) +
         mesh.n_cells / n_ranks_ * (bytes_per_leaf(mesh.shape) + mesh.more_per_cell) +
         mesh.n_trees *
             (shares_roots(mesh) ? bytes_per_shared_root / n_ranks_ : bytes_per_tree(mesh.shape));
}

bool MemoryBudget::shares_roots(const MeshSize &mesh) const
{
  return settings_.mesh.stays_on_first_rank(reference_cell(mesh.shape).is_simplex);
}

const MemoryBudget::SharedLimit *MemoryBudget::tightest_exceeded(const MeshSize &mesh) const
{
  const SharedLimit &tightest = *std::ranges::min_element(limits_, {}, &SharedLimit::room_per_rank);
  return bytes_per_rank(mesh) > tightest.room_per_rank() ? &tightest : nullptr;
}

void MemoryBudget::check(const MeshSize &mesh, const std::string &place,
                         const std::string &remedy) const
{
  const SharedLimit *limit = tightest_exceeded(mesh);
  if (limit == nullptr)
    return;
  std::string message = fmt::format(
      "{:.3g} {} need about {}, and {} has {}. {}", mesh.n_cells, reference_cell(mesh.shape).plural,
      describe_bytes(limit->n_ranks * (bytes_per_rank(mesh) + limit->used)), limit->name,
      describe_bytes(limit->bytes), remedy);
  if (n_ranks_ > 1 && !shares_roots(mesh) && has_room_for({mesh.shape, mesh.n_cells, 0}))
    message += " Every rank holds the whole starting mesh, so a coarser one with Mesh/Refinements "
               "needs less.";
  throw InputError(place, message);
}

std::string describe_bytes(const double bytes)
{
  return bytes < 1e9 ? fmt::format("{:.0f} MB", std::ceil(bytes / 1e6))
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}
} // namespace wavefan
