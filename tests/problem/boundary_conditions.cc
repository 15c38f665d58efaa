#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
using Boundaries = OnShapes;
ON_EVERY_SHAPE(Boundaries);

/// A scheme of degree 2 is exact for it, if the boundary is taken at the right places and times.
TEST_P(Boundaries, FeedInAMovingQuadraticExactly)
{
  const std::string u = "(x - t)^2 + (x - t) * (y - 0.5*t) - (z - 0.25*t)";
  const unsigned dim = GetParam().dim;
  const Keys advection = GetParam().box(4, GetParam().simplices ? 0.2 : 0) +
                         Keys{"Equations/System=advection",
                              "Equations/Velocity=1, 0.5, 0.25",
                              "Initial state/u=" + (dim == 3   ? u
                                                    : dim == 2 ? u.substr(0, 33)
                                                               : u.substr(0, 9)),
                              "Scheme/Limiter=none",
                              "Time/End time=0.3",
                              "Output/Compare with=initial state"};
  for (const unsigned N : {0, 1, 2})
    EXPECT_LT(run(advection + degrees(N, 2) + Keys{"Boundary default/Type=initial state"})
                  .error("u")
                  .Linf,
              1e-12)
        << N;
}

TEST_P(Boundaries, LetAShockLeaveAndCountWhatLeft)
{
  const Result result =
      run(GetParam().box(GetParam().dim == 3 ? 4 : 12) +
          Keys{"Initial state/rho=1", "Initial state/p=1", "Boundary left/rho=8/3",
               "Boundary left/p=4.5", "Boundary left/vx=1.25*sqrt(1.4)",
               "Boundary right/Type=outflow", "Boundary default/Type=wall", "Time/End time=2"});
  // Behind a Mach 2 shock the flow is just subsonic, and an open end reflects a little.
  for (const double rho : result.table.at("rho"))
    EXPECT_NEAR(rho, 8. / 3, 0.15);
  EXPECT_LT(result.leak("mass"), 1e-12);
  EXPECT_LT(result.leak("energy"), 1e-12);
}

TEST(Outflow, StaysBoundedWhereGasEntersIrregularTetrahedra)
{
  for (const unsigned N : {0, 1}) {
    const Result result =
        run("euler/explosion_3d",
            degrees(N, 2) +
                Keys{"Mesh/Constants=n=8", "Initial state/Definitions=inside = 2*x + 2*y + z < 2.5",
                     "Boundary default/Type=outflow", "Time/End time=1", "Time/Max steps=2000"});
    EXPECT_EQ(result.time, 1);
    EXPECT_LT(std::ranges::max(result.table.at("rho")), 1.2) << N;
  }
}

const Keys subsonic{"Initial state/rho=1.4", "Initial state/vx=0.4", "Initial state/vy=0.2",
                    "Initial state/vz=-0.1", "Boundary default/Type=farfield"};

TEST_P(Boundaries, HoldASubsonicFlowAtHighOrderAndLetItsNoiseOut)
{
  const unsigned dim = GetParam().dim;
  const Keys noisy = GetParam().box(std::array{8U, 4U, GetParam().simplices ? 2U : 5U}[dim - 1]) +
                     subsonic +
                     Keys{"Initial state/p=1 + (t == 0) * 1e-6 * sin(1e3 * (x + 2*y + 3*z))",
                          "Time/End time=8", "Output/Compare with=initial state"};
  for (const auto &[N, M] : {std::pair(0U, 2U), {1, 3}, {3, 3}, {5, 5}})
    if (dim < 3 || N < 5) {
      const Result result = run(noisy + degrees(N, M));
      EXPECT_LT(result.error("p").Linf, 1e-8) << 'P' << N << 'P' << M;
      EXPECT_EQ(result.limited_cells, 0);
    }
}

/// Rusanov's flux does not part the waves, so the boundary has to.
TEST(FarField, LetsAPulseOfEachSystemLeave)
{
  const std::string pulse = "(t == 0) * 1e-3 * exp(-200 * (x - 0.5)^2)";
  const Keys gas{"Initial state/rho=1", "Initial state/p=1", "Initial state/vx=0.2 + " + pulse};
  const Keys field{"Initial state/Bx=0.7", "Initial state/By=0.5"};
  const std::map<std::string, std::pair<Keys, double>> systems{
      {"euler", {gas, 1}},
      {"mhd", {gas + field, 2.5}},
      {"rmhd", {gas + field + Keys{"Initial state/vx=0.45 + " + pulse}, 8}},
      {"elasticity",
       {{"Initial state/c11=1", "Initial state/c22=1", "Initial state/c33=1",
         "Initial state/vx=" + pulse},
        0.25}}};
  for (const auto &[system, flow] : systems)
    for (const Keys &scheme : {degrees(3, 3), Keys{"Scheme/Method=blocks", "Scheme/M=2"}}) {
      const Result result =
          run(flow.first + scheme +
              Keys{"Equations/System=" + system, "Mesh/Cells=16", "Scheme/Flux=rusanov",
                   "Boundary default/Type=farfield", fmt::format("Time/End time={}", flow.second),
                   "Output/Compare with=initial state"});
      EXPECT_LT(result.error("vx").Linf, 1e-7) << system << ' ' << scheme.front();
    }
}

TEST(FarField, TakesWhatEntersFromItsOwnKeys)
{
  const Result result =
      run(subsonic + degrees(2, 2) +
          Keys{"Mesh/Cells=16", "Initial state/p=1", "Boundary default/rho=2",
               "Boundary default/vx=0.4", "Boundary default/p=1", "Time/End time=8"});
  EXPECT_LT(largest_difference(result.table.at("rho"), std::vector(16, 2.)), 1e-4);
}

TEST_P(Boundaries, SurviveGasThatLeavesAWall)
{
  for (const auto &[N, M] : {std::pair(0U, 2U), {1, 3}, {3, 3}}) {
    const Result result = run(
        GetParam().box(std::array{40U, 8U, 3U}[GetParam().dim - 1]) + degrees(N, M) +
        Keys{"Initial state/rho=1.4", "Initial state/vx=10", "Initial state/p=1",
             "Boundary right/Type=outflow", "Boundary default/Type=wall", "Time/End time=0.15"});
    expect_sound(result);
    EXPECT_LT(result.minimum.front().second, 0.1) << "a vacuum opens";
  }
}

TEST(Wall, IsAMirror)
{
  const Keys flow{"Initial state/rho=1 + 0.2*cos(pi*x)",
                  "Initial state/vx=0.3*sin(pi*x)",
                  "Initial state/vy=cos(pi*x)",
                  "Initial state/p=1",
                  "Scheme/N=2",
                  "Time/End time=0.3"};
  const Result half = run(flow + Keys{"Mesh/Cells=10", "Boundary default/Type=wall"});
  Result whole = run(flow + Keys{"Mesh/Cells=20", "Mesh/Upper corner=2", "Mesh/Periodic=x"});
  for (const char *variable : {"rho", "vx", "vy", "p"}) {
    whole.table.at(variable).resize(10);
    EXPECT_LT(largest_difference(half.table.at(variable), whole.table.at(variable)), 1e-13);
  }
}
} // namespace
} // namespace wavefan::tests
