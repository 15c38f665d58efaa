#include <wavefan/pnpm/reconstruction/moments.h>

namespace wavefan::pnpm
{
std::size_t longest(const Stencils &stencils)
{
  return std::ranges::max_element(stencils, {}, &Stencil::size)->size();
}

// Place 0 stays empty, for lanes without a member.
Moments::Moments(const Grid &grid, const Degrees degrees)
    : grid_(grid), degrees_(degrees),
      n_stored_(n_modes(grid.dim(), degrees.N)), cell_at_{no_cell}, n_points_at_{0},
      places_(grid.n_known()), monomials_(n_modes(grid.dim(), degrees.M))
{
  for (const Shape shape : grid.domain().shapes)
    record_.resize(max(record_.size(), (3 + n_stored_) * rule_for(shape, false).size()));
  capacity_ =
      min<std::size_t>(grid.n_known(), max<std::size_t>(1000, (1U << 17U) / record_.size()));
  recent_ = CellTable(1 + capacity_ + n_lanes, record_.size());
}

const Quadrature &Moments::rule_for(const Shape shape, const bool is_affine) const
{
  const auto [N, M] = degrees_;
  if (!is_affine && grid_.domain().order > 1)
    return quadrature(shape, degree_for_products(M, grid_.domain().is_revolved));
  const bool has_even_map = is_affine || reference_cell(shape).is_simplex;
  return quadrature(shape, min(2 * M, N + M + (has_even_map ? 0 : grid_.dim() - 1) +
                                          (grid_.domain().is_revolved ? 1 : 0)));
}

std::uint32_t Moments::place_of(const CellIndex cell)
{
  if (places_[cell] != 0)
    return places_[cell];

  const Geometry &geometry = grid_[cell].geometry;
  const Quadrature rule = mapped(rule_for(geometry.shape, geometry.is_affine()), geometry);
  // A basis of degree N alone would be orthonormal by another rule than the stored one.
  const Matrix<double> modes =
      degrees_.N > 0 ? CellBasis(geometry, geometry.is_curved() ? degrees_.M : degrees_.N + 1)
                           .values(rule.points)
                     : Matrix<double>();
  places_[cell] = cell_at_.size();
  cell_at_.push_back(cell);
  n_points_at_.push_back(rule.size());

  std::ranges::fill(recent_[places_[cell]], 0.);
  auto next = recent_[places_[cell]].begin();
  for (unsigned q = 0; q < rule.size(); ++q) {
    next = std::ranges::copy(rule.points[q].entries, next).out;
    for (std::size_t i = 0; i < n_stored_; ++i)
      *next++ = rule.weights[q] * (i > 0 ? modes(q, i) : 1);
  }
  return places_[cell];
}

Matrix<Pack> Moments::operator()(const Basis<Pack> &basis, const Stencils &stencils)
{
  const std::size_t n_modes = basis.size();
  const std::size_t n_members = longest(stencils);
  Matrix<Pack> of_monomials(n_members * n_stored_, n_modes);
  for (std::size_t s = 0; s < n_members; ++s) {
    if (cell_at_.size() > 1 + capacity_)
      for (; cell_at_.size() > 1; cell_at_.pop_back())
        places_[cell_at_.back()] = 0;
    n_points_at_.resize(cell_at_.size());

    LaneIndices places{};
    std::uint32_t n_points = 0;
    Vector3<Pack> shift = Vector3<Pack>::zero();
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (s < stencils[lane].size()) {
        const Neighbour &member = stencils[lane][s];
        places[lane] = place_of(member.cell);
        n_points = max(n_points, n_points_at_[places[lane]]);
        if (is_wrapped(member.wrap))
          set_vector(as_batch(shift.entries), lane, grid_.shift(member.wrap));
      }
    recent_.gather(places, std::span(record_).first(n_points * (3 + n_stored_)));

    for (const Pack *x = record_.data(); n_points-- > 0; x += 3 + n_stored_) {
      basis.find_monomials(Vector3<Pack>{x[0], x[1], x[2]} + shift, n_modes, monomials_.data());
      for (std::size_t i = 0; i < n_stored_; ++i) {
        Pack *row = &of_monomials(s * n_stored_ + i, 0);
        const Pack weight = x[3 + i];
        for (std::size_t k = 0; k < n_modes; ++k)
          row[k] += weight * monomials_[k];
      }
    }
  }
  return of_monomials * basis.coefficients();
}
} // namespace wavefan::pnpm
