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

/// See own_weight(). With less, noise grows at open boundaries.
constexpr double least_own_weight = 0.45;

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

/// The least weight that a finite volume's own mean has in its value at the middle of a face.
/// Upwinding damps the cell by that weight alone.
double own_weight(const Cell &cell, const CellBasis &basis, const Fit &fit)
{
  double least = 1;
  for (unsigned f = 0; f < cell.n_faces(); ++f) {
    const Matrix<double> modes = basis.values({cell.geometry.face_centre(f)});
    double weight = 1;
    for (std::size_t k = 0; k < fit.matrix.n_rows(); ++k)
      for (std::size_t j = 0; j < fit.matrix.n_columns(); ++j)
        weight -= modes(0, 1 + k) * fit.matrix(k, j);
    least = min(least, weight);
  }
  return least;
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

std::pair<Fit, std::size_t> Fitter::fit_central(const CellBasis &basis, const Stencil &stencil,
                                                const double visible)
{
  const std::size_t n = n_modes(grid_.dim(), degrees_.N);
  const Matrix<double> A = moments(basis, stencil);
  const std::vector<double> by_mode = moment_weights(grid_.dim(), degrees_.N);
  const auto weight = [&](Index row) { return stencil[row / n].weight * by_mode[row % n]; };

  const LeastSquares high = least_squares(
      {A.n_rows(), A.n_columns() - n, [&](Index i, Index k) { return weight(i) * A(i, n + k); }},
      visible);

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
  return {{stencil, slopes, !through_own_mean}, fit.rank - min(fit.rank, n_free)};
}

std::optional<Fit> Fitter::search_central(const CellIndex cell, const CellBasis &basis,
                                          Neighbourhood &neighbourhood)
{
  // A step across a box cell takes `dim` steps through its simplices.
  unsigned max_layers = (grid_[cell].geometry.reference().is_simplex ? grid_.dim() : 1) *
                        (degrees_.M / (degrees_.N + 1) + grid_.dim());
  const std::size_t n_unknown = n_modes(grid_.dim(), degrees_.M) - n_modes(grid_.dim(), degrees_.N);
  std::size_t n_usual = stencil_size(grid_[cell].shape(), degrees_);
  // A lopsided stencil extrapolates, and from degree 3 on it needs more members to be stable.
  const bool is_lopsided = meets_boundary(grid_, cell, neighbourhood.central(n_usual, max_layers));
  if (is_lopsided) {
    n_usual *= degrees_.M <= 2 ? 1 : grid_.dim() < 3 && degrees_.M == 5 ? 3 : 2;
    max_layers *= 2;
  }
  const std::pair<std::size_t, double> enough{n_unknown, least_own_weight};
  std::pair<std::size_t, double> best{};
  Fit central;
  for (std::size_t n = n_usual; n <= 3 * n_usual && best < enough; n += 1 + n_usual / 4) {
    const Stencil stencil = neighbourhood.central(n, max_layers);
    if (neighbourhood.needs_deeper_halo())
      return std::nullopt;
    auto [fit, rank] = fit_central(basis, stencil, least_visible);
    const std::pair merit{rank,
                          is_lopsided && degrees_.N == 0 ? own_weight(grid_[cell], basis, fit) : 1};
    if (n == n_usual || merit > best) {
      central = std::move(fit);
      best = merit;
    }
  }
  // On a mesh too thin for the degree, some modes show only through its distortion.
  for (double visible = 2 * least_visible; best.second < 0.5 * least_own_weight; visible *= 2) {
    central = fit_central(basis, central.stencil, visible).first;
    best.second = own_weight(grid_[cell], basis, central);
  }
  return central;
}

std::optional<CellFits> Fitter::fit(const CellIndex cell)
{
  const CellBasis basis(grid_[cell].geometry, degrees_.M);
  Neighbourhood neighbourhood(grid_, cell);
  std::optional<Fit> central = search_central(cell, basis, neighbourhood);
  if (!central)
    return std::nullopt;
  CellFits fits{std::move(*central), {}};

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
