#include <wavefan/blocks/profiles/ader.h>

#include <wavefan/base/gauss_rule.h>
#include <wavefan/base/least_squares.h>

namespace wavefan::blocks
{
namespace
{
/// One coefficient: a mode in space, times a power of tau.
struct Term
{
  Index3 mode;
  int power;
};

/// Points that fix a polynomial of this degree and have all the symmetries of the zone: on the
/// axes, on the diagonals from degree 2 on, and a second set on the axes for a cubic. Any distinct
/// radii would give the order. These lie inside the zone, where its polynomial is most likely
/// physical.
std::vector<Point> nodes_for(const unsigned dim, const int degree)
{
  constexpr double on_axes = 0.4, on_diagonals = 0.3, inner_on_axes = 0.2;
  std::vector<Point> nodes;
  Box::cube(dim, 1).grown(1).for_each([&](const Index3 &side) {
    const Point direction{double(side[0]), double(side[1]), double(side[2])};
    const auto n_axes = 3 - std::ranges::count(side, 0);
    if (n_axes == 1 || (degree > 1 && n_axes <= degree))
      nodes.push_back((n_axes == 1 ? on_axes : on_diagonals) * direction);
    if (n_axes == 1 && degree == 3)
      nodes.push_back(inner_on_axes * direction);
  });
  return nodes;
}

/// The coefficient of mode `to` in the derivative of mode `from` along an axis. For the modes of
/// weno.h, P_1' = 1, P_2' = 2 P_1 and P_3' = 3 P_2 + 1/10.
double derivative(const Index3 &to, const Index3 &from, const unsigned axis)
{
  if (to == moved(from, axis, -1))
    return from[axis];
  return to == moved(from, axis, -3) ? 1. / 10 : 0;
}

/// For each axis, a matrix on these terms applied to their derivative.
std::vector<Matrix<double>> of_derivatives(const Matrix<double> &matrix,
                                           const std::vector<Term> &terms, const unsigned dim)
{
  std::vector<Matrix<double>> matrices;
  for (unsigned d = 0; d < dim; ++d)
    matrices.push_back(
        matrix *
        Matrix<double>(terms.size(), terms.size(), [&](const std::size_t i, const std::size_t j) {
          return terms[i].power == terms[j].power ? derivative(terms[i].mode, terms[j].mode, d) : 0;
        }));
  return matrices;
}

AderMatrices::Relaxation make_relaxation(const unsigned dim, const unsigned degree,
                                         const std::vector<Term> &terms)
{
  AderMatrices::Relaxation relaxation;
  auto &[places, times, to_places, to_coefficients, to_mean] = relaxation;
  const std::vector<Point> points = nodes_for(dim, int(degree));
  const std::size_t n = points.size();
  for (const Point &xi : points)
    places.push_back({xi, 0});
  for (const GaussPoint &point : gauss_rule(degree + 1))
    times.push_back(point.s);
  for (unsigned k = 0; k <= degree; ++k)
    to_places.emplace_back(n, Modes(dim, degree - k).size(),
                           [&](const std::size_t q, const std::size_t m) {
                             return Modes::value(terms[m].mode, points[q]);
                           });

  const Matrix<double> values(n * times.size(), terms.size(),
                              [&, &times = times](const std::size_t q, const std::size_t c) {
                                return Modes::value(terms[c].mode, points[q % n]) *
                                       std::pow(times[q / n], terms[c].power);
                              });
  to_coefficients = least_squares(values, 1e-10).inverse;
  const Matrix<double> fit = least_squares(to_places.front(), 1e-10).inverse;
  to_mean = {1, n, [&](std::size_t /*row*/, const std::size_t q) { return fit(0, q); }};
  return relaxation;
}

AderMatrices::Stage make_stage(const unsigned dim, const int degree, const int k,
                               const std::vector<Term> &known)
{
  // Times, and the weights with which a function's values there give its coefficient of tau^k.
  using Differences = std::vector<std::pair<double, double>>;
  const Differences times = std::array{Differences{{0, 1}}, Differences{{-0.5, -1}, {0.5, 1}},
                                       Differences{{-0.5, 2}, {0, -4}, {0.5, 2}}}[k];
  const std::vector<Point> nodes = nodes_for(dim, degree - k);
  const std::size_t n = nodes.size();
  const Modes modes(dim, degree - k);
  const Modes next(dim, degree - k - 1);

  const Matrix<double> at_nodes(n, modes.size(), [&](const std::size_t q, const std::size_t m) {
    return Modes::value(modes[m], nodes[q]);
  });
  const Matrix<double> fit = least_squares(at_nodes, 1e-10).inverse;
  const Matrix<double> to_flux(modes.size(), times.size() * n,
                               [&](const std::size_t m, const std::size_t q) {
                                 return times[q / n].second * fit(m, q % n);
                               });

  AderMatrices::Stage stage;
  for (const auto &[tau, weight] : times)
    for (const Point &xi : nodes)
      stage.nodes.push_back({xi, tau});
  stage.to_source = {
      next.size(), stage.nodes.size(),
      [&](const std::size_t m, const std::size_t q) { return to_flux(m, q) / (k + 1); }};
  stage.to_nodes = {times.size() * n, known.size(), [&](const std::size_t q, const std::size_t c) {
                      return Modes::value(known[c].mode, nodes[q % n]) *
                             std::pow(times[q / n].first, known[c].power);
                    }};
  for (unsigned d = 0; d < dim; ++d)
    stage.to_derivative.push_back(Matrix<double>(next.size(), modes.size(),
                                                 [&](const std::size_t i, const std::size_t j) {
                                                   return derivative(next[i], modes[j], d) /
                                                          (k + 1);
                                                 }) *
                                  to_flux);
  stage.to_slopes = of_derivatives(stage.to_nodes, known, dim);

  const Matrix<double> below =
      Matrix<double>(n, modes.size(),
                     [&](const std::size_t q, const std::size_t m) {
                       return Modes::value(modes[m], {nodes[q][0], -0.5, nodes[q][2]});
                     }) *
      fit;
  stage.to_lower_side = {stage.nodes.size(), stage.nodes.size(),
                         [&](const std::size_t p, const std::size_t q) {
                           return p / n == q / n ? below(p % n, q % n) : 0;
                         }};
  return stage;
}

/// Of a term over the step and over the face or the edge on which a site lies.
double mean_at(const Site &site, const Term &term)
{
  double mean = 1. / (term.power + 1);
  for (unsigned d = 0; d < 3; ++d)
    mean *= site[d] != 0 ? Modes::value(term.mode[d], 0.5 * site[d]) : term.mode[d] == 0 ? 1 : 0;
  return mean;
}

double value_at(const Site &site, const Term &term, const unsigned dim, const double edge_weight)
{
  double value = mean_at(site, term);
  if (std::ranges::count(site, 0) < 2)
    return value;
  for (unsigned d = 0; d < dim; ++d)
    if (site[d] == 0)
      value -= edge_weight * (mean_at(moved(site, d, -1), term) + mean_at(moved(site, d, 1), term));
  return value / (1 - 2 * (dim - 1) * edge_weight);
}

/// Probe 0 is the mean state. Probes 2e + 1 and 2e + 2 lie half the change along the axis e to
/// either side of it, and time is the axis after the last.
double value_at_probe(const std::size_t probe, const Term &term, const unsigned dim)
{
  const double mean = mean_at({}, term);
  if (probe == 0)
    return mean;
  const unsigned e = (probe - 1) / 2;
  const double change = e < dim ? (term.mode == moved({}, e, 1) ? 1. / (term.power + 1) : 0)
                                : (term.mode == Index3{} && term.power > 0 ? 1 : 0);
  return mean + (probe % 2 == 0 ? 0.5 : -0.5) * change;
}

/// The sum over the axes e of weight(e) times the second difference of the probes along e.
template <typename Weight>
Matrix<double> second_differences(const unsigned dim, const Weight &weight)
{
  Matrix<double> row(1, 2 * dim + 3);
  for (std::size_t e = 0; e <= dim; ++e) {
    row(0, 2 * e + 1) = row(0, 2 * e + 2) = weight(e);
    row(0, 0) -= 2 * weight(e);
  }
  return row;
}
} // namespace

AderMatrices::AderMatrices(const unsigned dim, const unsigned degree, const double edge_weight,
                           const bool uses_edges)
{
  std::vector<Term> terms;
  for (int k = 0; k <= int(degree); ++k) {
    for (const Index3 &mode : Modes(dim, degree - k))
      terms.push_back({mode, k});
    if (k < int(degree))
      stages.push_back(make_stage(dim, int(degree), k, terms));
  }
  n_coefficients = terms.size();
  relaxation = make_relaxation(dim, degree, terms);

  Box::cube(dim, 1).grown(1).for_each([&](const Site &site) {
    if (const auto n_axes = 3 - std::ranges::count(site, 0);
        n_axes == 1 || (n_axes == 2 && uses_edges))
      sites.push_back(site);
  });
  to_sites = {sites.size(), terms.size(), [&](const std::size_t s, const std::size_t c) {
                return value_at(sites[s], terms[c], dim, edge_weight);
              }};
  to_tilts = {sites.size(), terms.size(), [&](const std::size_t s, const std::size_t c) {
                const auto &[mode, power] = terms[c];
                return sites[s][1] == 0 && mode[1] == 1
                           ? mean_at(sites[s], {moved(mode, 1, -1), power})
                           : 0;
              }};
  if (dim > 1) {
    const Matrix<double> fit = least_squares(relaxation.to_places.front(), 1e-10).inverse;
    to_relaxed_tilt = {1, fit.n_columns(),
                       [&, m = Modes(dim, degree).number({0, 1, 0})](
                           std::size_t /*row*/, const std::size_t q) { return fit(m, q); }};
  }

  // Simpson's rule puts the mean along an axis a sixth of the second difference above the middle.
  // Blending with the edges has already added some of that.
  to_probes = {2 * dim + 3, terms.size(), [&](const std::size_t probe, const std::size_t c) {
                 return value_at_probe(probe, terms[c], dim);
               }};
  to_slopes = of_derivatives(to_probes, terms, dim);
  probes.push_back({Point::zero(), 0.5});
  for (unsigned e = 0; e <= dim; ++e)
    for (const double way : {-0.5, 0.5})
      probes.push_back(e < dim ? Node{way * unit_vector(e), 0.5} : Node{Point::zero(), 0.5 + way});
  to_mean_source = second_differences(dim, [](unsigned /*axis*/) { return 1. / 6; });
  to_mean_source(0, 0) += 1;
  to_probed_tilt = {1, probes.size(), [&](std::size_t /*row*/, const std::size_t probe) {
                      return 2 * probes[probe].xi[1];
                    }};
  to_spread = second_differences(dim, [](const unsigned e) { return e == 1 ? 1 : 0; });
  to_change = {1, probes.size(), [&](std::size_t /*row*/, const std::size_t probe) {
                 return 2 * (probes[probe].tau - 0.5);
               }};
  for (unsigned d = 0; d < dim; ++d)
    to_face_gap.push_back(second_differences(
        dim, [&](const unsigned e) { return e == d ? 0 : 1. / 6 - (e < dim ? edge_weight : 0); }));
  for (const Plane &plane : planes(dim))
    to_edge_gap.push_back(second_differences(
        dim, [&](const unsigned e) { return e == plane.x || e == plane.y ? 0 : 1. / 6; }));
}
} // namespace wavefan::blocks
