#include <support/zone_values.h>

#include <gmock/gmock.h>

#include <numbers>

namespace wavefan::tests
{
namespace
{
const Keys plasma{"Equations/System=mhd", "Initial state/rho=1", "Initial state/p=1"};

TEST(Wall, LeavesASolidAtRest)
{
  for (const Keys &method : each_family(quads, 8)) {
    const Result result =
        run(method + for_steps(20) +
            Keys{"Equations/System=elasticity", "Initial state/c11=1", "Initial state/c22=1",
                 "Initial state/c33=1", "Boundary default/Type=wall"});
    EXPECT_LT(largest_difference(result.table.at("vx"), 0), 1e-12);
    EXPECT_LT(largest_difference(result.table.at("c22"), 1), 1e-12);
  }
}

TEST(Wall, LeavesAFieldThatCrossesItAtRest)
{
  for (const Keys &method : each_family(quads, 8)) {
    const Result result =
        run(method + plasma + for_steps(20) +
            Keys{"Initial state/Bx=0.6", "Initial state/By=0.8", "Boundary default/Type=wall"});
    for (const char *v : {"vx", "vy", "vz"})
      EXPECT_LT(largest_difference(result.table.at(v), 0), 1e-12);
  }
}

// A string that is tied at its ends swings in sines, and one that is free there in cosines.
TEST(StandingAlfvenWave, HasANodeAtAWallAndACrestAtAPlaneOfSymmetry)
{
  for (const Keys &method : each_family(lines, 32))
    for (const auto &[type, shape] : {std::pair("wall", "sin"), {"symmetry", "cos"}}) {
      const Result result =
          run(method + plasma +
              Keys{"Initial state/Bx=1", fmt::format("Boundary default/Type={}", type),
                   fmt::format("Initial state/vy=1e-3 * {}(pi*x) * cos(pi*t)", shape),
                   "Output/Compare with=initial state"});
      EXPECT_LT(result.error("vy").L1, 1e-5) << type;
    }
}

TEST(Symmetry, IsRefusedForAnObliqueField)
{
  EXPECT_THAT(
      refusal([] {
        run(lines.box(8) + plasma +
            Keys{"Initial state/Bx=1", "Initial state/By=1", "Boundary default/Type=symmetry"});
      }),
      testing::HasSubstr("not symmetric"));
}

TEST(Symmetry, LetsAFieldCrossThatAnInflowBrings)
{
  for (const Keys &method : each_family(quads, 16)) {
    const Result result =
        run(method + Keys{"Equations/System=mhd", "Initial state/rho=1", "Initial state/p=1",
                          "Initial state/vx=3", "Boundary left/rho=1", "Boundary left/p=1",
                          "Boundary left/vx=3", "Boundary left/By=0.5",
                          "Boundary right/Type=outflow", "Boundary default/Type=symmetry"});
    EXPECT_LT(largest_difference(result.table.at("By"), 0.5), 0.01);
  }
}
} // namespace
} // namespace wavefan::tests
