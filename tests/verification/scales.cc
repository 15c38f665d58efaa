// No decision may depend on the units, or on the size or place of the domain.

#include <support/zone_values.h>

namespace wavefan::tests
{
namespace
{
TEST(Scales, ACurrentSheetIsRefinedInAnyUnits)
{
  for (const Keys &method : each_family(quads, 16)) {
    const auto n_cells = [&](const double length, const double density, const double speed) {
      return run(method +
                 Keys{"Equations/System=mhd", fmt::format("Mesh/Upper corner={0}, {0}", length),
                      fmt::format("Initial state/Definitions=L = {}; D = {}; V = {}", length,
                                  density, speed),
                      "Initial state/rho=D", "Initial state/p=D * V^2", "Initial state/vy=V",
                      "Initial state/Bz=if(x < 0.47*L, 1, -1) * sqrt(D) * V",
                      "Boundary default/Type=outflow", "Adaptivity/Levels=2", "Time/End time=0"})
          .cells;
    };
    EXPECT_GT(n_cells(1, 1, 1), 256);
    EXPECT_EQ(n_cells(1e21, 1e-24, 1e7), n_cells(1, 1, 1));
  }
}

TEST(Scales, AWaveIsAsAccurateInALongBox)
{
  const auto error_per_wavelength = [](const unsigned n) {
    const Result result =
        run(degrees(0, 4) +
            Keys{fmt::format("Mesh/Upper corner={}", n), fmt::format("Mesh/Cells={}", 32 * n),
                 "Mesh/Periodic=x", "Initial state/rho=1 + 1e-3 * sin(2*pi*(x - t))",
                 "Initial state/vx=1", "Initial state/p=1", "Output/Compare with=initial state"});
    return result.error("rho").L1 / n;
  };
  EXPECT_LT(error_per_wavelength(1), 2e-8);
  EXPECT_NEAR(error_per_wavelength(40) / error_per_wavelength(1), 1, 1e-3);
}

TEST(Scales, RegularTetrahedraMayLieAnywhere)
{
  const auto density_from = [](const unsigned corner) {
    const Result result =
        run(tetrahedra.box(5, 0) + for_steps(2) +
            Keys{fmt::format("Mesh/Lower corner={0}, {0}, {0}", corner),
                 fmt::format("Mesh/Upper corner={0}, {0}, {0}", corner + 1),
                 fmt::format(
                     "Initial state/rho=1 + exp(-20 * ((x-{0}.4)^2 + (y-{0}.5)^2 + (z-{0}.6)^2))",
                     corner),
                 "Initial state/vx=0.3", "Initial state/p=1", "Boundary default/Type=wall"});
    return result.table.at("rho");
  };
  EXPECT_LT(largest_difference(density_from(0), density_from(1)), 1e-11);
}
} // namespace
} // namespace wavefan::tests
