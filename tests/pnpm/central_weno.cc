#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
double overshoot(const Keys &keys)
{
  const std::vector<double> u = run(keys).table.at("u");
  return std::max(std::ranges::max(u) - 1, -std::ranges::min(u));
}

using CentralWeno = OnShapes;
ON_EVERY_SHAPE(CentralWeno);

TEST_P(CentralWeno, CarriesAJumpWithoutOscillation)
{
  const Cells &cells = GetParam();
  for (unsigned M = 1; M <= (cells.dim == 3 ? 2 : 5); ++M) {
    const Keys jump = cells.periodic_box(cells.dim == 3 ? 14 : 40) + degrees(0, M) +
                      Keys{"Equations/System=advection", "Equations/Velocity=1, 0.5, 0.25",
                           "Initial state/u=abs(x - 0.5) < 0.25", "Time/End time=0.2"};
    EXPECT_LT(overshoot(jump), 0.02) << M;
    EXPECT_GT(overshoot(jump + Keys{"Scheme/Limiter=none"}), 0.03) << M;
  }
}

TEST(CentralWenoWeights, DoNotDependOnUnits)
{
  const Result sod = run("euler/sod", {});
  Result thin = run("euler/sod", {"Initial state/rho=2^-40 * if(x < 0, 1, 0.125)",
                                  "Initial state/p=2^-40 * if(x < 0, 1, 0.1)"});
  EXPECT_LT(largest_difference(sod.table.at("vx"), thin.table.at("vx")), 1e-12);
}
} // namespace
} // namespace wavefan::tests
