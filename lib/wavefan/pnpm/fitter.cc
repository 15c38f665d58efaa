#include <wavefan/pnpm/fitter.h>

#include <wavefan/base/least_squares.h>

namespace wavefan::pnpm
{
namespace
{
using Index = const std::size_t;

/// A mode with less than this to show in a stencil would amplify noise by more than the inverse.
constexpr double least_visible = 0.05;
constexpr double least_visible_slope = 0.5;

/// The weight of each of a member's moments: 1 at degree N, falling evenly to 1/64 for the mean.
/// With the paper's equal weights, noise grows by up to 1e-3 a step at any step size.
std::vector<double> moment_weights(const unsigned dim, const unsigned N)
{
  std::vector<double> weights;
  for (unsigned degree = 0; degree <= N; ++degree)
    weights.resize(n_modes(dim, degree), degree == N ? 1 : std::pow(64., double(degree) / N - 1));
  return weights;
}

bool meets_boundary(const Grid &grid, const CellIndex cell, Stencil stencil)
{
  stencil.push_back({cell});
  return std::ranges::any_of(stencil, [&](const Neighbour &member) {
    const Cell &other = grid[member.cell];
    return std::any_of(other.links.begin(), other.links.begin() + other.n_faces(),
                       std::mem_fn(&Link::at_boundary));
  });
}
} // namespace

std::size_t Fitter::stencil_size(const Shape shape, const Degrees degrees)
{
  const unsigned dim = reference_cell(shape).dim;
  const unsigned gain = degrees.M - degrees.N;
  // Exactly determined stencils are unstable on irregular meshes (Barth & Frederickson 1990).
  // With N > 0 each member has several equations, so the nearest few serve for a small gain.
  const double for_means = dim == 3 && gain >= 4 ? 3 : 2;
  const double surplus = dim == 1 ? 1 : degrees.N == 0 ? for_means : min(2., 0.5 * (gain + 1));
  const auto n = static_cast<std::size_t>(std::ceil(surplus * double(n_modes(dim, gain)))) - 1;

  // The face neighbours of a simplex can lie almost in a line or a plane.
  const bool is_low_triangle = shape == Shape::triangle && degrees.N == 1;
  return max(n, std::size_t(shape == Shape::tetrahedron ? 11 : is_low_triangle ? 4 : 0));
}

const Fitter::Projection &Fitter::projection(const CellIndex cell)
{
  if (const auto found = recent_.find(cell); found != recent_.end())
    return found->second;

  // Cells come in an order that keeps neighbours close, so a small memory serves.
  constexpr std::size_t max_entries = 1U << 19U;
  if (n_recent_entries_ > max_entries && recent_.size() > 1000) {
    recent_.clear();
    n_recent_entries_ = 0;
  }

  const auto [N, M] = degrees_;
  const Geometry &geometry = grid_[cell].geometry;
  const unsigned degree = min(2 * M, N + M + (geometry.is_affine() ? 0 : grid_.dim() - 1));
  const Quadrature rule = mapped(quadrature(geometry.shape, degree), geometry);
  const Matrix<double> modes = N > 0
                                   ? CellBasis(geometry, M).values(rule.points)
                                   : Matrix<double>(rule.size(), 1, [](Index, Index) { return 1; });
  const std::size_t n = n_modes(grid_.dim(), N);
  n_recent_entries_ += (n + 3) * rule.size();
  return recent_[cell] = {rule.points, means_against(modes, n, rule)};
}

Matrix<double> Fitter::moments(const CellBasis &basis, const Stencil &stencil)
{
  const std::size_t n = n_modes(grid_.dim(), degrees_.N);
  Matrix<double> of_monomials(stencil.size() * n, basis.coefficients().n_rows());
  for (std::size_t s = 0; s < stencil.size(); ++s) {
    const auto &[points, matrix] = projection(stencil[s].cell);
    const Matrix<double> block = matrix * basis.monomials(points, grid_.shift(stencil[s].wrap));
    std::copy_n(block.data(), n * block.n_columns(), &of_monomials(s * n, 0));
  }
  return of_monomials * basis.coefficients();
}

std::pair<Fit, std::size_t> Fitter::fit_central(const CellBasis &basis, const Stencil &stencil)
{
  const std::size_t n = n_modes(grid_.dim(), degrees_.N);
  const Matrix<double> A = moments(basis, stencil);
  const std::vector<double> by_mode = moment_weights(grid_.dim(), degrees_.N);
  const auto weight = [&](Index row) { return stencil[row / n].weight * by_mode[row % n]; };

  const LeastSquares high = least_squares(
      {A.n_rows(), A.n_columns() - n, [&](Index i, Index k) { return weight(i) * A(i, n + k); }},
      least_visible);

  // The right-hand side is what the cell's own modes leave unexplained in each member.
  const Matrix<double> own =
      high.inverse *
      Matrix<double>(A.n_rows(), n - 1, [&](Index i, Index k) { return -weight(i) * A(i, 1 + k); });
  const Matrix<double> matrix(own.n_rows(), n - 1 + A.n_rows(), [&](Index k, Index j) {
    return j < n - 1 ? own(k, j) : high.inverse(k, j - (n - 1)) * weight(j - (n - 1));
  });
  return {{stencil, matrix}, high.rank};
}

std::pair<Fit, std::size_t> Fitter::fit_linear(const CellBasis &basis, const Stencil &stencil,
                                               const bool through_own_mean)
{
  const std::size_t dim = grid_.dim();
  const std::size_t n_free = through_own_mean ? 0 : 1;
  const Matrix<double> A = moments(basis, stencil);
  const LeastSquares fit = least_squares(
      {stencil.size(), n_free + dim, [&](Index i, Index k) { return A(i, k + 1 - n_free); }},
      least_visible_slope);
  const Matrix<double> slopes(dim, stencil.size(),
                              [&](Index d, Index j) { return fit.inverse(n_free + d, j); });
  return {{stencil, slopes}, fit.rank - min(fit.rank, n_free)};
}

std::optional<CellFits> Fitter::fit(const CellIndex cell)
{
  const Geometry &geometry = grid_[cell].geometry;
  const CellBasis basis(geometry, degrees_.M);
  Neighbourhood neighbourhood(grid_, cell);
  CellFits fits;

  // A step across a box cell takes `dim` steps through its simplices.
  unsigned max_layers = (geometry.reference().is_simplex ? grid_.dim() : 1) *
                        (degrees_.M / (degrees_.N + 1) + grid_.dim());
  const std::size_t n_unknown = n_modes(grid_.dim(), degrees_.M) - n_modes(grid_.dim(), degrees_.N);
  std::size_t n_usual = stencil_size(geometry.shape, degrees_);
  // A lopsided stencil extrapolates, and from degree 3 on it needs more members to be stable.
  if (degrees_.M > 2 && meets_boundary(grid_, cell, neighbourhood.central(n_usual, max_layers))) {
    n_usual *= grid_.dim() < 3 && degrees_.M == 5 ? 3 : 2;
    max_layers *= 2;
  }
  std::size_t best_rank = 0;
  for (std::size_t n = n_usual; n <= 3 * n_usual && best_rank < n_unknown; n += 1 + n_usual / 4) {
    const Stencil stencil = neighbourhood.central(n, max_layers);
    if (neighbourhood.needs_deeper_halo())
      return std::nullopt;
    if (auto [fit, rank] = fit_central(basis, stencil); n == n_usual || rank > best_rank) {
      fits.central = std::move(fit);
      best_rank = rank;
    }
  }

  if (with_sectors_) {
    // A sector is whole if it sees all the directions that the central stencil sees.
    const std::size_t n_directions = fit_linear(basis, fits.central.stencil, true).second;
    for (const bool inland : {false, true})
      for (const Stencil &stencil :
           inland ? neighbourhood.inland_sectors() : neighbourhood.sectors())
        if (auto [fit, rank] = fit_linear(basis, stencil, !inland); rank >= n_directions)
          fits.sectors.push_back(std::move(fit));
  }
  if (neighbourhood.needs_deeper_halo())
    return std::nullopt;
  return fits;
}
} // namespace wavefan::pnpm
