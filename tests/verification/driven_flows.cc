// The step must see what boundary data and sources will do during it.

#include <support/zone_values.h>

namespace wavefan::tests
{
namespace
{
Keys cold_gas(const std::string &section, const double rho, const double p)
{
  return {fmt::format("{}/rho={}", section, rho), fmt::format("{}/p={}", section, p)};
}

// Mass and energy are the integrals of sin^2 and of sin^6 / 2.
TEST(DrivenStep, FollowsAPulseThatBeginsAtRest)
{
  for (const Keys &method : each_family(lines, 64)) {
    const Result result =
        run(method + cold_gas("Initial state", 1, 1e-6) + cold_gas("Boundary left", 1, 1e-6) +
            Keys{"Boundary left/vx=sin(pi*t)^2", "Boundary right/Type=outflow"});
    EXPECT_NEAR(result.total("mass"), 1.5, 0.01);
    EXPECT_NEAR(result.total("energy"), 5. / 32, 0.002);
  }
}

TEST(DrivenStep, SeesAJetThatIsSwitchedOnLater)
{
  for (const Keys &method : each_family(lines, 64)) {
    const Result result =
        run(method + cold_gas("Initial state", 0.1, 1e-4) +
            Keys{"Boundary left/rho=if(t > 0.01, 1, 0.1)", "Boundary left/vx=if(t > 0.01, 10, 0)",
                 "Boundary left/p=1e-4", "Boundary right/Type=outflow", "Time/End time=0.1"});
    EXPECT_NEAR(result.total("mass"), 0.1 + 0.9, 0.01);
    EXPECT_LT(std::ranges::max(result.table.at("rho")), 1.01 * 6); // of the exact shell
  }
}

TEST(DrivenStep, FollowsASourceThatSaturates)
{
  const Keys gas{"Mesh/Periodic=x", "Initial state/rho=1", "Initial state/p=1",
                 "Time/End time=0.1"};
  for (const Keys &method : each_family(lines, 16)) {
    const auto last = [&](const char *variable, const Keys &keys) {
      return run(method + keys).table.at(variable).front();
    };
    EXPECT_NEAR(last("p", gas + Keys{"Sources/energy=1e4 * max(0, min(1, 3 - T))"}), 3, 1e-3);
    EXPECT_NEAR(last("p", gas + Keys{"Sources/energy=if(p < 2, 1000, 0)"}), 2, 0.01);
    EXPECT_NEAR(last("vx", gas + Keys{"Initial state/vx=0.1", "Sources/gx=-10 * tanh(vx / 0.01)"}),
                0, 1e-6);
    EXPECT_NEAR(last("u", {"Equations/System=burgers", "Mesh/Periodic=x", "Sources/mass=1 - u^2",
                           "Time/End time=2"}),
                std::tanh(2), 0.005);
  }
}

TEST(DrivenStep, EndsWhenASinkHasDrainedTheGas)
{
  const Result result = run("",
                            {"Mesh/Cells=8", "Mesh/Periodic=x", "Initial state/rho=1",
                             "Initial state/p=1", "Sources/energy=-10"},
                            true);
  EXPECT_EQ(result.status, Summary::Status::failed);
  EXPECT_NEAR(result.time, 0.25, 1e-6);
}

TEST(DrivenStep, SeesAFlashThatIsFarShorterThanIt)
{
  for (const Keys &method : each_family(lines, 16)) {
    const Result result =
        run(method + cold_gas("Initial state", 1, 1e-6) +
            Keys{"Mesh/Periodic=x", "Sources/energy=100 * (abs(t - 0.3) < 5e-3)"});
    EXPECT_NEAR(result.total("energy"), 1, 0.01);
  }
}

TEST(DrivenStep, LetsColdGasFallFreely)
{
  for (const Keys &method : each_family(lines, 64)) {
    const Result result =
        run(method + cold_gas("Initial state", 1, 1e-4) + Keys{"Mesh/Periodic=x", "Sources/gx=-1"});
    EXPECT_LT(largest_difference(result.table.at("vx"), -1), 1e-9);
    EXPECT_LT(largest_difference(result.table.at("p"), 1e-4), 1e-9);
  }
}

TEST(DrivenStep, ResolvesStiffCooling)
{
  for (const Keys &method : each_family(lines, 8))
    for (const double t : {2e-3, 0.1}) {
      const Result result =
          run(method + cold_gas("Initial state", 1, 10) +
              Keys{"Mesh/Periodic=x", "Sources/energy=-2.5 * rho * (T - 1) / 1e-3",
                   fmt::format("Time/End time={}", t)});
      const double excess = 9 * std::exp(-t / 1e-3);
      EXPECT_LT(largest_difference(result.table.at("p"), 1 + excess), 0.02 * excess + 1e-12);
    }
}

TEST(DrivenStep, IsNoLongerThanTheCaseAllows)
{
  const Keys gas = lines.periodic_box(8) + cold_gas("Initial state", 1, 1e-6);
  EXPECT_EQ(run(gas).steps, 1);
  EXPECT_EQ(run(gas + Keys{"Time/Longest step=0.1"}).steps, 10);
}
} // namespace
} // namespace wavefan::tests
