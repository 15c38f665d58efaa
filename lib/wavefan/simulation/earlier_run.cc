#include <wavefan/simulation/earlier_run.h>

#include <wavefan/analysis/point_sampler.h>
#include <wavefan/base/errors.h>
#include <wavefan/output/checkpoints/checkpoint.h>
#include <wavefan/pnpm/elements/cell_basis.h>
#include <wavefan/simulation/setup.h>

#include <fmt/format.h>
#include <numeric>

namespace wavefan
{
namespace
{
/// The runs that are being read. One may have started from another.
class Reading
{
public:
  explicit Reading(const std::filesystem::path &folder)
      : folder_(std::filesystem::weakly_canonical(folder))
  {
    if (!open().insert(folder_).second)
      throw InputError("it takes its own initial state from itself.");
  }
  Reading(const Reading &) = delete;
  Reading &operator=(const Reading &) = delete;
  ~Reading() { open().erase(folder_); }

private:
  static std::set<std::filesystem::path> &open()
  {
    static std::set<std::filesystem::path> folders;
    return folders;
  }

  std::filesystem::path folder_;
};

Checkpoint last_checkpoint(const Communicator &alone, const std::filesystem::path &folder)
{
  std::error_code ignored;
  std::optional<Checkpoint> found = std::filesystem::exists(folder / "checkpoint", ignored)
                                        ? Checkpoint::find(alone, folder)
                                        : std::nullopt;
  if (!found)
    throw InputError(
        "it has no checkpoint. Name the output folder of a run that has finished or was stopped.");
  return std::move(*found);
}

/// Into the reference cell, on the line to its centre.
Point drawn_inside(const ReferenceCell &reference, Point xi)
{
  const auto is_inside = [&] {
    for (unsigned v = 0; v < reference.n_vertices(); ++v)
      if (reference.vertex_function(v, xi) < -1e-12)
        return false;
    return true;
  };
  for (unsigned pass = 0; pass < 200 && !is_inside(); ++pass)
    xi += 0.02 * (reference.centre() - xi);
  return is_inside() ? xi : reference.centre();
}
} // namespace

struct EarlierRun::Solution
{
  /// The cells whose sizes are within a factor of two, by their centroids.
  struct CellsOfOneSize
  {
    double reach = 0; ///< the largest diameter
    std::vector<CellIndex> cells;
    std::optional<PointTree> tree;
  };

  Solution(const Communicator &alone, const std::filesystem::path &folder, Checkpoint checkpoint)
      : setup(alone, folder / "parameters.prm", {})
  {
    const SavedState saved =
        checkpoint.unpack(setup.grid, setup.settings.identity(), setup.settings.adaptivity.levels);
    scheme = setup.make_scheme(&saved);
    means = scheme->means();
    if (scheme->polynomials() != nullptr)
      take_polynomials(*scheme->polynomials());
    sort_cells();
  }

  const Quadrature &rule(const Shape shape) const
  {
    return quadrature(shape, 2 * scheme->polynomials()->degree());
  }

  void take_polynomials(Polynomials &polynomials)
  {
    values.resize(setup.grid.n_owned());
    polynomials.sample([&](const Shape shape) { return rule(shape).points; },
                       [&](const CellIndex c, const ConstBatch states) {
                         copy(states, values[c] = Buffer(states.components, states.size));
                       });
  }

  void sort_cells()
  {
    for (CellIndex c = 0; c < setup.grid.n_owned(); ++c) {
      const double diameter = setup.grid[c].geometry.diameter();
      CellsOfOneSize &alike = by_size[std::ilogb(diameter)];
      alike.reach = max(alike.reach, diameter);
      alike.cells.push_back(c);
    }
    for (auto &[size, alike] : by_size) {
      std::vector<Point> centroids;
      std::ranges::transform(alike.cells, std::back_inserter(centroids),
                             [&](const CellIndex c) { return setup.grid.centroid(c); });
      alike.tree.emplace(std::move(centroids));
    }
  }

  /// Of the cells that hold a point, the first; or else the nearest.
  PointSampler::Place locate(const Point &x) const
  {
    std::set<CellIndex> near;
    for (const auto &[size, alike] : by_size)
      alike.tree.value().for_each_near(
          x, 1.5 * alike.reach,
          [&, &cells = alike.cells](const std::size_t i) { near.insert(cells[i]); });
    for (const CellIndex c : near)
      if (const std::optional<Point> xi = setup.grid[c].geometry.locate(x))
        return {c, *xi};

    PointSampler::Place nearest;
    double least = no_limit;
    for (const CellIndex c : near) {
      const Geometry &cell = setup.grid[c].geometry;
      const Point centre = cell.reference().centre(), way = x - cell.position(centre);
      const auto [a, b, d] = cell.metric(centre).gradients;
      const Point xi =
          drawn_inside(cell.reference(), centre + Point{dot(a, way), dot(b, way), dot(d, way)});
      if (const double gap = norm(cell.position(xi) - x); gap < min(least, 0.5 * cell.diameter())) {
        least = gap;
        nearest = {c, xi};
      }
    }
    return nearest;
  }

  std::vector<double> conserved_at(const PointSampler::Place &place) const
  {
    if (std::vector<double> mean = PointSampler::mean_at(setup.grid, *scheme, means, place);
        !mean.empty())
      return mean;

    const Shape shape = setup.grid[place.cell].shape();
    const Matrix<double> weights =
        pnpm::projection(shape, scheme->polynomials()->degree(), rule(shape), {place.xi});
    const ConstBatch U = values[place.cell];
    std::vector<double> state(U.components.n);
    for (std::size_t v = 0; v < state.size(); ++v)
      state[v] = std::inner_product(U[v].begin(), U[v].end(), weights.data(), 0.);
    return setup.settings.problem.equations->are_all_admissible(as_batch(state))
               ? state
               : vector_of(means(place.cell), 0);
  }

  Setup setup;
  std::unique_ptr<Scheme> scheme;
  Scheme::Means means;
  std::vector<Buffer> values; ///< of each cell's polynomial, at the points of rule()
  std::map<int, CellsOfOneSize> by_size;
};

EarlierRun::EarlierRun(const std::filesystem::path &folder, const std::string &place)
try {
  const Reading reading(folder);
  const Communicator alone(MPI_COMM_SELF);
  solution_ = std::make_unique<Solution>(alone, folder, last_checkpoint(alone, folder));
} catch (const InputError &error) {
  throw InputError(place,
                   fmt::format("the run in {} cannot be read: {}", folder.string(), error.what()));
}

EarlierRun::~EarlierRun() = default;

const Variables &EarlierRun::variables() const
{
  return solution_->setup.settings.problem.equations->variables();
}

std::vector<double> EarlierRun::primitive_at(const Point &x) const
{
  // A run of fewer dimensions is the same along the others.
  const unsigned dim = solution_->setup.grid.dim();
  const PointSampler::Place place =
      solution_->locate(Point::generate([&](const std::size_t d) { return d < dim ? x[d] : 0; }));
  if (place.cell == no_cell)
    return {};
  return vector_of(solution_->setup.settings.problem.equations->primitive_of(
                       as_batch(solution_->conserved_at(place))),
                   0);
}
} // namespace wavefan
