#include <wavefan/blocks/levels/prolongation.h>

#include <wavefan/base/gauss_rule.h>
#include <wavefan/blocks/levels/level_interface.h>
#include <wavefan/riemann/registry.h>

#include <gtest/gtest.h>

namespace wavefan::tests
{
namespace
{
using namespace blocks;

/// The mean over a square of a polynomial that has the same degree in x and in y.
double mean_over(const Index3 &square, const double width, const unsigned degree)
{
  double mean = 0;
  for (const GaussPoint &x : gauss_rule(3))
    for (const GaussPoint &y : gauss_rule(3))
      mean += x.weight * y.weight * pow(0.3 * width * (square[0] + x.s) - 0.7, degree) *
              pow(0.2 * width * (square[1] + y.s) + 0.4, degree);
  return mean;
}

TEST(Prolongation, GivesTheHalvesTheirMeansOfAPolynomial)
{
  constexpr int n_zones = 4;
  const auto burgers = Registry::instance().read_equations(Parameters({}, {"System=burgers"}));
  for (const auto &[M, degree] : {std::pair{1U, 2U}, {3U, 4U}}) {
    Options options = read_options({});
    options.M = M;
    options.limiter = false;
    Patch patch{{burgers->variables(), 2, n_zones, 3}};
    patch.with_ghosts().for_each([&, degree = degree](const Index3 &zone) {
      patch.U[0].data[patch.at(zone)] = mean_over(zone, 1, degree);
    });

    Prolongation prolongation(patch, *burgers, options);
    const blocks::Box halves = blocks::Box::cube(2, 2 * n_zones);
    prolongation.find_ghosts(halves);
    for (Corner corner = 0; corner < 4; ++corner) {
      std::vector<double> record(patch.n_values());
      prolongation.write(halves, corner, record);
      const blocks::Box child = patch.zones.shifted(offset_of(corner), n_zones);
      child.for_each([&, degree = degree](const Index3 &half) {
        EXPECT_NEAR(record[child.number(half)], mean_over(half, 0.5, degree), 1e-14) << degree;
      });
    }
  }
}
} // namespace
} // namespace wavefan::tests
