#include <wavefan/blocks/profiles/reconstruction.h>

#include <wavefan/base/gauss_rule.h>
#include <wavefan/blocks/profiles/linear_profiles.h>
#include <wavefan/blocks/profiles/weno.h>
#include <wavefan/riemann/registry.h>

#include <gtest/gtest.h>

#include <random>

namespace wavefan::tests
{
namespace
{
using namespace blocks;

TEST(Stencil, FindsAQuarticOnUnevenZones)
{
  const Spacing<double> faces = spacing_of<double>({0.4, 2, 1, 0.7, 3});
  const Vector<double, 4> modes{0.3, -1, 2, 0.5};
  const auto means = Vector<double, 5>::generate([&](const std::size_t j) {
    double mean = 7;
    for (const auto &[s, weight] : gauss_rule(3)) {
      const double x = faces[j] + s * (faces[j + 1] - faces[j]);
      mean += weight * dot(modes, {Modes::value(1, x), Modes::value(2, x), Modes::value(3, x),
                                   x * x * (x * x - 3. / 14) + 3. / 560});
    }
    return mean;
  });
  EXPECT_LT(norm(PlaneFits(means, faces).quartic() - modes), 1e-12);
}

TEST(Stencil, KeepsAZoneBesideAJumpFlatAtAnyScale)
{
  for (const double scale : {1e-100, 1., 1e100})
    for (const Vector<double, 5> &jump : {Vector<double, 5>{1, 1, 1, 0, 0}, {0, 1, 1, 1, 1}}) {
      const Stencil stencil{PlaneFits(scale * jump, even_spacing())};
      EXPECT_EQ(stencil.mc_slope(), 0);
      EXPECT_EQ(stencil.minmod_slope(), 0);
      for (const int degree : {1, 2, 3})
        EXPECT_LT(norm(stencil.weno(degree)), 1e-12 * scale);
    }
}

/// A patch of zones that are no cubes, whose faces take the curl of a potential on their edges.
class FieldInAZone : public testing::TestWithParam<unsigned>
{
protected:
  FieldInAZone()
  {
    for (unsigned d = 0; d < dim; ++d)
      std::fill_n(patch.inverse_width[d].data, patch.at.size(), 1 / h[d]);
  }

  /// A(plane, edge) is the mean along an edge.
  template <typename Potential>
  void set_faces(const Potential &A)
  {
    for (const Plane &p : planes(dim))
      patch.with_ghosts().for_each([&](const Index3 &i) {
        patch.b[p.x].data[patch.at(i)] += (A(p, moved(i, p.y, 1)) - A(p, i)) / h[p.y];
        patch.b[p.y].data[patch.at(i)] -= (A(p, moved(i, p.x, 1)) - A(p, i)) / h[p.x];
      });
  }

  void set_random_faces()
  {
    set_faces([](const Plane &p, const Index3 &i) {
      std::mt19937 random(p.z + 7 * i[0] + 131 * i[1] + 1009 * i[2] + 10000);
      return std::uniform_real_distribution(-1., 1.)(random);
    });
  }

  /// B(xi) in the zone at the origin.
  auto polynomial(const unsigned degree, const bool is_limited) const
  {
    const Modes modes(dim, degree);
    Reconstruction reconstruction(patch, degree, is_limited);
    reconstruction.prepare_field(patch.zones);
    Packs u(patch.n_variables * modes.size());
    reconstruction.field_coefficients(patch.at({}), {u.data(), modes.size()});
    return [=, this](const Point &xi) {
      Point B = Point::zero();
      for (unsigned d = 0; d < dim; ++d)
        for (std::size_t m = 0; m < modes.size(); ++m)
          B[d] += u[(patch.B + d) * modes.size() + m][0] * Modes::value(modes[m], xi);
      return B;
    };
  }

  static std::unique_ptr<Equations> make_mhd()
  {
    return Registry::instance().read_equations(Parameters({}, {"System=mhd"}));
  }

  const unsigned dim = GetParam();
  const Point h{0.5, 0.8, 1.3};
  const std::unique_ptr<Equations> mhd = make_mhd();
  Patch patch{{mhd->variables(), dim, 4, 3}};
};
INSTANTIATE_TEST_SUITE_P(, FieldInAZone, testing::Values(2, 3), testing::PrintToStringParamName());

TEST_P(FieldInAZone, HasNoDivergenceAtSecondOrder)
{
  set_random_faces();
  Fields W(patch.at, patch.n_variables);
  LinearProfiles profiles(patch, *mhd, read_options({}), true);
  profiles.prepare(W, patch.zones);
  profiles.reconstruct(W, {patch.at({}), n_lanes}, 0);
  const auto field = [&](const unsigned d, const int side) {
    Packs state(patch.n_variables);
    profiles.at(moved({}, d, side), {patch.at({}), n_lanes}, as_batch(state));
    return double(state[patch.B + d][0]);
  };
  double divergence = 0;
  for (unsigned d = 0; d < dim; ++d) {
    EXPECT_GT(abs(field(d, 1)), 1e-3);
    divergence += (field(d, 1) - field(d, -1)) / h[d];
  }
  EXPECT_NEAR(divergence, 0, 1e-14);
}

TEST_P(FieldInAZone, HasNoDivergenceAndTheMeansOfItsFacesAtHighOrder)
{
  set_random_faces();
  for (const unsigned degree : {2, 3}) {
    const auto B = polynomial(degree, true);
    for (const Point &xi : {Point{0.1, -0.4, 0.3}, {0.5, 0.5, -0.2}, {-0.3, 0.2, 0.45}}) {
      double divergence = 0;
      for (unsigned d = 0; d < dim; ++d) {
        const auto change = [&](const double s) { // together, exact for a cubic
          return B(xi + s * unit_vector(d))[d] - B(xi - s * unit_vector(d))[d];
        };
        divergence += (8 * change(0.5) - change(1)) / (6 * h[d]);
      }
      EXPECT_NEAR(divergence, 0, 1e-13) << degree;
    }
    double on_lower_face = 0;
    for (const GaussPoint &y : gauss_rule(2))
      for (const GaussPoint &z : gauss_rule(2))
        on_lower_face += 0.25 * B({-0.5, y.s - 0.5, z.s - 0.5})[0];
    EXPECT_NEAR(on_lower_face, patch.b[0].data[patch.at({})], 1e-13) << degree;
  }
}

TEST_P(FieldInAZone, IsExactForAPolynomialOfItsDegree)
{
  // A_z = (1 + k_z.x)^(degree + 1), and likewise along the other axes.
  std::array k{Point{0.3, -0.2, 0.4}, Point{-0.1, 0.5, 0.2}, Point{0.6, 0.3, -0.4}};
  for (Point &vector : k)
    vector[2] *= dim - 2;
  const auto position = [&](const Point &in_zones) {
    return Point::generate([&](const std::size_t d) { return in_zones[d] * h[d]; });
  };
  for (const unsigned degree : {2, 3}) {
    patch.b = Fields(patch.at, dim);
    set_faces([&](const Plane &p, const Index3 &i) {
      double mean = 0;
      for (const auto &[s, weight] : gauss_rule(3)) {
        const Point x = position(Point{1. * i[0], 1. * i[1], 1. * i[2]} + s * unit_vector(p.z));
        mean += weight * pow(1 + dot(k[p.z], x), degree + 1);
      }
      return mean;
    });
    const Point xi{0.3, -0.45, 0.2};
    const Point x = position(xi + Point{0.5, 0.5, 0.5});
    Point exact = Point::zero();
    for (const Plane &p : planes(dim))
      exact += (degree + 1) * pow(1 + dot(k[p.z], x), degree) * cross(k[p.z], unit_vector(p.z));
    EXPECT_LT(norm(polynomial(degree, false)(xi) - exact), 1e-12) << degree;
  }
}
} // namespace
} // namespace wavefan::tests
