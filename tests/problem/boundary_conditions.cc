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
