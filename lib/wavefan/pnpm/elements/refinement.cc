#include <wavefan/pnpm/elements/refinement.h>

#include <wavefan/mesh/geometry/family.h>
#include <wavefan/pnpm/elements/cell_basis.h>

#include <numeric>

namespace wavefan::pnpm
{
namespace
{
using Index = const std::size_t;

/// Of a polynomial's departure from its mean, until it is physical.
constexpr std::array shares_to_try{1., 0.7, 0.4, 0.1};
} // namespace

Refinement::Refinement(const Element &element, const Equations &equations, const Degrees degrees)
    : element_(element), equations_(equations), degrees_(degrees),
      n_variables_(equations.n_variables()), n_points_(element.rule.size()),
      n_stored_(Space::n_coefficients(element.shape, degrees)),
      is_nodal_(Space::is_nodal(element.shape, degrees)),
      reference_(measure(reference_geometry(element.shape)))
{
  for (const Geometry &child : Family::of(element.shape).children) {
    const Matrix<double> &I =
        from_child_.emplace_back(element.interpolation(mapped(element.rule, child).points));
    to_child_.emplace_back(n_points_, n_points_, [&](Index q, Index p) { return I(p, q); });
  }
}

Refinement::Measures Refinement::measure(const Geometry &cell) const
{
  Quadrature rule = mapped(element_.rule, cell);
  if (is_nodal_ || n_stored_ == 1)
    return {std::move(rule.weights),
            {is_nodal_ ? 0 : n_points_, 1, [](Index, Index) { return 1; }}};
  return {std::move(rule.weights), CellBasis(cell, degrees_.M).values(rule.points)};
}

const Refinement::Measures &Refinement::measures_of(const Geometry &cell, Measures &own) const
{
  return cell.is_even() ? reference_ : own = measure(cell);
}

CellRecord Refinement::constant(const State mean) const
{
  return project(reference_, mean, {n_variables_, n_points_});
}

CellRecord Refinement::nearest_to(const Geometry &cell, const ConstBatch values) const
{
  Measures own;
  const Measures &measures = measures_of(cell, own);
  const auto departures_from = [&](const std::vector<double> &state, const double share) {
    return Matrix<double>(n_variables_, n_points_,
                          [&](Index v, Index q) { return share * (values(v, q) - state[v]); });
  };
  const std::vector<double> first = vector_of(values, 0);
  CellRecord mean = project(measures, first, departures_from(first, 1));
  mean.resize(n_variables_);
  for (const double share : shares_to_try)
    if (const Matrix<double> departures = departures_from(mean, share);
        is_physical(mean, departures))
      return project(measures, mean, departures);
  return constant(mean);
}

CellRecord Refinement::project(const Measures &cell, const State state,
                               const Matrix<double> &departures) const
{
  CellRecord record((1 + n_stored_) * n_variables_);
  double *solution = &record[n_variables_];
  for (std::size_t v = 0; v < n_variables_; ++v) {
    record[v] = state[v] +
                std::inner_product(cell.weights.begin(), cell.weights.end(), &departures(v, 0), 0.);
    if (is_nodal_) {
      for (std::size_t q = 0; q < n_points_; ++q)
        solution[v * n_points_ + q] = state[v] + departures(v, q);
      continue;
    }
    solution[v] = record[v];
    for (std::size_t q = 0; q < n_points_; ++q)
      for (std::size_t k = 1; k < n_stored_; ++k)
        solution[k * n_variables_ + v] += cell.weights[q] * departures(v, q) * cell.modes(q, k);
  }
  return record;
}

Matrix<double> Refinement::departures_of(const Measures &cell, const State state,
                                         const std::span<const double> solution) const
{
  return {n_variables_, n_points_, [&](Index v, Index q) {
            double departure = solution[is_nodal_ ? v * n_points_ + q : v] - state[v];
            for (std::size_t k = 1; k < n_stored_ && !is_nodal_; ++k)
              departure += cell.modes(q, k) * solution[k * n_variables_ + v];
            return departure;
          }};
}

bool Refinement::is_physical(const State state, Matrix<double> departures) const
{
  for (std::size_t v = 0; v < n_variables_; ++v)
    for (double &value : std::span(&departures(v, 0), n_points_))
      value += state[v];
  return equations_.are_all_admissible(departures.view().batch());
}

// On a curved cell no rule is exact, so the children's mean is not quite the parent's.
Matrix<double> Refinement::balanced(const Geometry &parent, Matrix<double> departures) const
{
  if (!parent.is_curved())
    return departures;
  const Family &family = Family::of(parent.shape);
  Matrix<double> weights(n_points_, 1);
  const double volume = parent.swept_volume();
  for (unsigned c = 0; c < family.n_children(); ++c) {
    const Geometry child = family.child_of(parent, c);
    const double share = child.swept_volume() / volume;
    const Quadrature rule = mapped(element_.rule, child);
    for (std::size_t q = 0; q < n_points_; ++q)
      for (std::size_t p = 0; p < n_points_; ++p)
        weights(q, 0) += share * rule.weights[p] * to_child_[c](q, p);
  }
  const Matrix<double> excess = departures * weights;
  return {n_variables_, n_points_,
          [&](Index v, Index q) { return departures(v, q) - excess(v, 0); }};
}

std::vector<CellRecord> Refinement::split(const Geometry &parent, const State mean,
                                          const ConstBatch values) const
{
  const Family &family = Family::of(parent.shape);
  std::vector<CellRecord> children;
  Measures own;
  for (const double share : shares_to_try) {
    Matrix<double> from_mean(n_variables_, n_points_,
                             [&](Index v, Index q) { return share * (values(v, q) - mean[v]); });
    children.clear();
    const Matrix<double> departures = balanced(parent, std::move(from_mean));
    for (unsigned c = 0; c < family.n_children(); ++c) {
      Matrix<double> in_child = departures * to_child_[c];
      CellRecord record = project(measures_of(family.child_of(parent, c), own), mean, in_child);
      if (!equations_.are_all_admissible(as_batch(record)) ||
          (n_stored_ > 1 && !is_physical(mean, std::move(in_child))))
        break;
      children.push_back(std::move(record));
    }
    if (children.size() == family.n_children())
      return children;
  }
  children.assign(family.n_children(), constant(mean));
  return children;
}

// The parent's mass at a point is what its Lagrange polynomial gathers from the children's.
std::optional<CellRecord> Refinement::merge(const Geometry &parent,
                                            const std::vector<std::span<const double>> &solutions,
                                            const State first_mean) const
{
  const Family &family = Family::of(parent.shape);
  Measures own;
  Matrix<double> masses(n_variables_, n_points_);
  double volume = 0;
  for (unsigned c = 0; c < family.n_children(); ++c) {
    const Geometry child = family.child_of(parent, c);
    const Measures &measures = measures_of(child, own);
    const Matrix<double> departures = departures_of(measures, first_mean, solutions[c]);
    const double child_volume = child.swept_volume();
    volume += child_volume;
    for (std::size_t v = 0; v < n_variables_; ++v)
      for (std::size_t p = 0; p < n_points_; ++p) {
        const double mass = child_volume * measures.weights[p] * departures(v, p);
        for (std::size_t q = 0; q < n_points_; ++q)
          masses(v, q) += mass * from_child_[c](p, q);
      }
  }

  const Measures &measures = measures_of(parent, own);
  CellRecord record =
      project(measures, first_mean, {n_variables_, n_points_, [&](Index v, Index q) {
                                       return masses(v, q) / (volume * measures.weights[q]);
                                     }});
  return equations_.are_all_admissible(as_batch(record)) ? std::optional(std::move(record))
                                                         : std::nullopt;
}
} // namespace wavefan::pnpm
