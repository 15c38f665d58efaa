// Steady flows by Newton's method, against known answers.

#include <support/files.h>
#include <support/runs.h>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace wavefan::tests
{
namespace
{
const Keys by_newton{"Time/Steady=true", "Time/Steady solver=implicit"};

/// It must converge with no help, within so many iterations.
Result solve(const std::string &name, const Keys &keys, const std::size_t max_iterations)
{
  Result result = name.empty() ? run(by_newton + keys) : run(name, by_newton + keys);
  EXPECT_TRUE(result.steady.value().converged) << keys.back();
  EXPECT_LE(result.steps, max_iterations) << keys.back();
  EXPECT_EQ(result.warnings, Keys()) << keys.back();
  return result;
}

Coefficients coefficients_of(const Result &result)
{
  return result.coefficients.at(0).second;
}

void report_flow(const std::string &flow, const Result &result, const std::string &found,
                 const std::string &expected)
{
  report("steady flows", flow, "cells", std::to_string(result.cells));
  report("steady flows", flow, "iterations", std::to_string(result.steps));
  report("steady flows", flow, "result", found);
  report("steady flows", flow, "expected", expected);
}

Keys stream(const double mach)
{
  return {"Initial state/rho=1.4", fmt::format("Initial state/vx={}", mach), "Initial state/p=1"};
}

std::string mesh_file(const std::string &path)
{
  return "Mesh/File=" + source_file(path).string();
}

TEST(Nozzle, ChokesAtItsMassFlow)
{
  constexpr double in_one_dimension = 23.3356;
  for (const auto &[N, M] : {std::pair(0U, 2U), {1U, 1U}})
    for (const char *back_pressure : {"1e5", "7.5e5"}) {
      const Result result =
          solve("euler/nozzle",
                degrees(N, M) + Keys{fmt::format("Boundary outlet/p={}", back_pressure)}, 40);
      const double in = -result.mass_flows.at(0).second, out = result.mass_flows.at(1).second;
      EXPECT_NEAR(in / in_one_dimension, 1, 2e-3);
      EXPECT_NEAR(out / in, 1, 1e-6);
      if (N == 0)
        report_flow(fmt::format("nozzle into {} Pa, P0P2: mass flow", back_pressure), result,
                    fmt::format("{:.4f}", in), "23.3356 in 1D");
    }
}

TEST(Nozzle, ChokesWithARealGas)
{
  const Keys nitrogen{"Equations/Equation of state=peng robinson", "Equations/R=296.8",
                      "Initial state/T=160", "Initial state/p=4e6", "Boundary outlet/p=4e5"};
  const Result result = solve("euler/nozzle", nitrogen, 30);
  EXPECT_NEAR(-result.mass_flows.at(0).second / result.mass_flows.at(1).second, 1, 1e-6);

  // Attraction makes it denser than an ideal gas, which would pass 125.7.
  EXPECT_NEAR(result.mass_flows.at(1).second, 140, 10);
}

TEST(SteadyAirfoil, ConvergesFromSubsonicToSupersonicFlow)
{
  for (const auto &[mach, alpha] : {std::pair(0.3, 8.), {0.75, 4.}, {0.85, 1.}, {1.2, 7.}})
    for (const auto &[N, M] : {std::pair(0U, 2U), {1U, 1U}}) {
      const Keys flow{fmt::format("Mesh/Constants=h={}; order=2", N == 0 ? 0.018 : 0.03),
                      fmt::format("Constants/alpha={}", alpha),
                      fmt::format("Constants/mach={}", mach)};
      const Coefficients found = coefficients_of(solve("euler/naca0012", degrees(N, M) + flow, 40));

      // AGARD's report 211 has about 0.52 at Mach 1.2. Thin-airfoil theory gives 0.92 at Mach 0.3,
      // and the thickness adds a tenth.
      if (mach == 0.3 || mach == 1.2) {
        EXPECT_NEAR(found.lift / (mach < 1 ? 1 : 0.52), 1, 0.06) << N;
      }
    }
}

// A far field at the distance r gives a drag of about lift^2 / (4 pi r).
TEST(SteadyAirfoil, HasUnderOneCountOfDragWithoutAShock)
{
  const Result result = solve(
      "euler/naca0012",
      degrees(3, 3) + Keys{"Mesh/Constants=h=0.03; order=3; radius=300", "Constants/mach=0.5"}, 25);
  const auto [lift, drag, moment] = coefficients_of(result);
  report_flow("NACA 0012 at Mach 0.5, P3P3: lift, drag", result,
              fmt::format("{:.4f}, {:.1e}", lift, drag), "0.180, 0");
  EXPECT_LT(std::abs(drag), 1e-4);
  EXPECT_NEAR(lift, 0.18, 0.003); // Vassberg & Jameson (2010)
  EXPECT_NEAR(moment, 0, 0.004);
}

TEST(SlowFlow, HasNoMoreFalseDragThanAtMach03)
{
  const auto drag = [](const double mach, const char *is_corrected) {
    const Keys cylinder{mesh_file("meshes/cylinder.geo"),
                        "Boundary cylinder/Type=wall",
                        "Boundary far/Type=farfield",
                        "Output/Forces=cylinder",
                        "Output/Reference/Length=2",
                        fmt::format("Scheme/Low Mach correction={}", is_corrected)};
    const Result result = run(by_newton + stream(mach) + cylinder);
    EXPECT_TRUE(result.steady.value().converged);
    EXPECT_EQ(result.warnings.empty(), mach > 0.1 || is_corrected[0] == 't');
    report("false drag", fmt::format("`Low Mach correction = {}`", is_corrected),
           fmt::format("Mach {}", mach), fmt::format("{:.3f}", coefficients_of(result).drag));
    return coefficients_of(result).drag;
  };
  const double fast = drag(0.3, "true");
  drag(0.3, "false");
  for (const double mach : {0.05, 0.005}) {
    EXPECT_LT(drag(mach, "true"), fast);
    EXPECT_GT(drag(mach, "false"), 2 * fast);
  }
}

TEST(BowShock, StandsOffACylinderAtMach6)
{
  for (const unsigned N : {0, 2}) {
    const Result result =
        solve("",
              stream(6) +
                  Keys{mesh_file("tests/meshes/nose.geo"), "Boundary body/Type=wall",
                       "Boundary outlet/Type=outflow", "Boundary default/Type=initial state",
                       "Output/Probes=-1.0001, 0; -1.2, 0; -1.3, 0; -1.7, 0"} +
                  degrees(N, 2),
              120);
    const auto last = [&](const char *name, const int probe) {
      return result.probes.at(name).end()[probe - 4];
    };
    report_flow(fmt::format("cylinder at Mach 6, P{}P2: pressure at the nose", N), result,
                fmt::format("{:.2f}", last("p", 0)), "46.82");
    EXPECT_NEAR(last("p", 0), 46.82, 1);
    EXPECT_GT(last("vx", 1), 0.3);
    EXPECT_GT(last("p", 2), 38);
    EXPECT_LT(last("p", 3), 1.5);
  }
}

TEST(SteadyCone, HasThePressureOfTaylorAndMaccoll)
{
  const double base = std::numbers::pi * std::pow(std::tan(std::numbers::pi / 12), 2);
  const auto pressure = [&](const Result &result, const double share) {
    return 1 + 2.8 * coefficients_of(result).drag / (share * base);
  };
  const Result in_3d = solve("euler/cone",
                             {"Mesh/Geometry=planar", "Boundary default/Type=symmetry",
                              mesh_file("tests/meshes/cone_in_tetrahedra.geo")},
                             40);
  report_flow("cone at Mach 2 in tetrahedra, P0P2: pressure", in_3d,
              fmt::format("{:.4f}", pressure(in_3d, 0.25)), "1.5663");
  EXPECT_NEAR(pressure(in_3d, 0.25), 1.56629, 0.008);
  EXPECT_NEAR(pressure(solve("euler/cone", {"Output/Reference/Area=1"}, 30), 1), 1.56629, 0.003);
}

TEST(SteadyWake, HasItsDragAtRe40)
{
  const Result result = solve("",
                              stream(0.1) + degrees(2, 2) +
                                  Keys{mesh_file("meshes/wake.geo"), "Equations/Viscosity=0.0035",
                                       "Boundary cylinder/Type=no slip",
                                       "Boundary far/Type=farfield", "Output/Forces=cylinder"},
                              20);
  report_flow("cylinder at Re 40, P2P2: drag", result,
              fmt::format("{:.4f}", coefficients_of(result).drag), "1.50 to 1.54");
  EXPECT_NEAR(coefficients_of(result).drag, 1.52, 0.02);
}

TEST(ClosedChannel, KeepsItsMassOnTheWayToCouetteFlow)
{
  const Keys channel{
      "Mesh/Periodic=x",          "Equations/Viscosity=1e-4",      "Initial state/rho=1 + y",
      "Initial state/p=1",        "Boundary default/Type=no slip", "Boundary default/T=1",
      "Boundary default/vx=y / 2"};

  // Polynomials need cells of a lower Reynolds number.
  const Keys thicker{"Equations/Viscosity=1e-3"};
  EXPECT_THAT(run(by_newton + channel + quads.box(3, 0) + degrees(2, 2)).warnings,
              testing::Contains(testing::HasSubstr("Reynolds")));
  for (const Keys &method :
       {triangles.box(4) + degrees(0, 2), thicker + quads.box(3) + degrees(2, 2),
        thicker + quads.box(4) + degrees(1, 2)}) {
    const Result result = solve("", channel + method, 40);
    EXPECT_NEAR(result.total("mass"), 1.5, 1e-10);
    for (std::size_t c = 0; c < result.cells; ++c)
      ASSERT_NEAR(result.table.at("vx")[c], 0.5 * result.table.at("y")[c], 2e-3) << method.back();
  }
}

// Sound crosses this gap 1e8 times while the momentum diffuses through it.
TEST(SlowFlow, OfWaterHasThePeakOfPoiseuille)
{
  const Result result =
      solve("",
            {"Equations/Equation of state=stiffened", "Equations/Gamma=4.4",
             "Equations/Stiffening pressure=6e8", "Equations/Viscosity=1e-3",
             "Mesh/Upper corner=0.1", "Mesh/Cells=40", "Initial state/rho=1000",
             "Initial state/p=1e5", "Boundary default/Type=no slip", "Sources/momentum_y=0.008"},
            40);
  EXPECT_NEAR(std::ranges::max(result.table.at("vy")), 0.01, 3e-5);
}

// One pascal drives it. The inlet takes a part of that for the gas's speed.
TEST(SlowFlow, KeepsThePressuresAtTheEndsOfAChannel)
{
  const Keys channel{"Equations/R=287",
                     "Equations/Viscosity=1.8e-5",
                     "Mesh/Upper corner=0.01, 0.001",
                     "Initial state/T=300",
                     "Initial state/p=1e5",
                     "Boundary left/Type=inflow",
                     "Boundary left/p=100001",
                     "Boundary right/Type=pressure outflow",
                     "Boundary default/Type=no slip",
                     "Output/Forces=right"};
  for (const Keys &method :
       {degrees(0, 1), degrees(0, 2), degrees(1, 1) + Keys{"Scheme/Low Mach correction=true"}})
    EXPECT_NEAR(solve("", channel + Keys{"Mesh/Cells=12, 10"} + method, 30).mass_flows.at(0).second,
                4.58e-4, 0.1e-4);
}

TEST(SteadyAdaptivity, ConvergesAndRefinesInTurns)
{
  const Keys coarse{"Mesh/Constants=h=0.04; order=2"};
  const Result plain = solve("euler/naca0012", coarse, 30);
  const Result adapted = solve("euler/naca0012", coarse + Keys{"Adaptivity/Levels=2"}, 120);
  EXPECT_GT(adapted.cells, 2 * plain.cells);
  EXPECT_LT(adapted.cells, 12 * plain.cells);
  EXPECT_EQ(std::ranges::max(adapted.table.at("level")), 2);
  constexpr double drag = 0.0215; // on fine meshes in this domain
  EXPECT_LT(std::abs(coefficients_of(adapted).drag - drag),
            0.5 * std::abs(coefficients_of(plain).drag - drag));
}

// Its waves fill the nozzle and die away. Steps that followed them would feed them.
TEST(March, SettlesInANozzle)
{
  for (const unsigned M : {1, 2}) {
    const Result result = run("euler/nozzle", degrees(0, M) + Keys{"Time/Steady solver=explicit",
                                                                   "Mesh/Constants=nx=24; ny=4",
                                                                   "Time/Residual=1e-7"});
    EXPECT_TRUE(result.steady.value().converged) << M;
    EXPECT_NEAR(result.mass_flows.at(1).second / 23.3356, 1, 0.01);
  }
}
} // namespace
} // namespace wavefan::tests
