// Bodies of revolution, against exact solutions and invariants.

#include <support/viscous_orders.h>
#include <support/zone_values.h>

#include <numeric>
#include <wavefan/base/errors.h>

#include <gmock/gmock.h>

#include <numbers>

namespace wavefan::tests
{
namespace
{
using std::numbers::pi;
using testing::HasSubstr;
using testing::ThrowsMessage;

const Keys revolved{"Mesh/Geometry=axisymmetric"};

struct RingScheme
{
  std::string name;
  unsigned N, M;
  bool on_blocks = false, on_triangles = false;

  /// The unit square, with about as many unknowns along an edge as `fineness` blocks have.
  Keys keys(const unsigned fineness) const
  {
    if (on_blocks)
      return revolved + blocks_of(2, fineness, 8) + degrees(N, M);
    return revolved + degrees(N, M) +
           (on_triangles ? triangles : quads).box(fineness * (N == 0 ? 6 : 3), 0.15);
  }
};

class Revolution : public testing::TestWithParam<RingScheme>
{
protected:
  /// The L2 error in a variable falls at this order, and the largest at one less at the worst.
  static void expect_order(const std::string &flow, const Keys &keys, const std::string &variable,
                           const unsigned order)
  {
    std::vector<double> largest;
    const auto error_on = [&](const unsigned fineness) {
      const ErrorNorms error = run(GetParam().keys(fineness) + against_initial_state +
                                   Keys{"Boundary default/Type=initial state"} + keys)
                                   .error(variable);
      largest.push_back(error.Linf);
      return error.L2;
    };
    EXPECT_GT(order_from(3, error_on, "bodies of revolution", GetParam().name, flow), order - 0.4);
    EXPECT_GT(std::log2(largest[0] / largest[1]), order - 1.4);
  }
};

INSTANTIATE_TEST_SUITE_P(
    , Revolution,
    testing::Values(RingScheme{"blocks_2", 0, 1, true}, RingScheme{"blocks_3", 0, 2, true},
                    RingScheme{"blocks_4", 0, 3, true}, RingScheme{"quads_P0P2", 0, 2},
                    RingScheme{"quads_P3P3", 3, 3}, RingScheme{"triangles_P0P3", 0, 3, false, true},
                    RingScheme{"triangles_P1P3", 1, 3, false, true},
                    RingScheme{"triangles_P2P2", 2, 2, false, true}),
    [](const auto &info) { return info.param.name; });

// A Gaussian cloud that spins as a rigid body. With gamma = 2 the square of its radius is quadratic
// in time.
TEST_P(Revolution, HasTheDesignOrderInASpinningCloud)
{
  expect_order(
      "spinning cloud",
      {"Equations/Gamma=2", "Mesh/Upper corner=2, 2",
       "Initial state/Definitions=s = 1 + 2 * (t + 0.3)^2",
       "Initial state/rho=exp(-y^2 / (2 * s)) / s", "Initial state/p=exp(-y^2 / (2 * s)) / s^2",
       "Initial state/vy=2 * (t + 0.3) * y / s", "Initial state/vz=y / s", "Time/End time=0.3"},
      "vz", GetParam().M + 1);
}

// On triangles, WENO would clip the velocity in a few cells at a crest of the pressure.
TEST_P(Revolution, HasTheDesignOrderInASphericalWave)
{
  expect_order(
      "spherical wave",
      {"Initial state/Definitions=s = 5 * sqrt((x - 0.4)^2 + y^2) + 1e-30; q = 1e-7 * sin(s) / s * "
       "cos(5 * t); " +
           std::string(
               "w = 5e-7 * if(s < 0.01, 1/3 - s^2 / 30, (sin(s) - s * cos(s)) / s^3) * sin(5 * t)"),
       "Initial state/rho=1 + q", "Initial state/p=1 / 1.4 + q", "Initial state/vx=w * (x - 0.4)",
       "Initial state/vy=w * y", "Time/End time=0.3", "Scheme/Limiter=none"},
      "p", GetParam().M + 1);
}

// A weak vortex ring with swirl, which spreads by Stokes's equations as a stream carries it.
TEST_P(Revolution, HasTheDesignOrderInAViscousRing)
{
  const std::string ring = "Initial state/Definitions=s = 0.15 + 0.08 * t; X = x - 0.4 - 0.3 * t; "
                           "g = 1e-6 * (0.15 / s)^2.5 * exp(-(X^2 + y^2) / s)";
  expect_order("viscous ring",
               {"Equations/Viscosity=0.02", ring, "Initial state/rho=1", "Initial state/p=0.7",
                "Initial state/vx=0.3 + g * (2 - 2 * y^2 / s)",
                "Initial state/vy=2 * g * X * y / s", "Initial state/vz=3 * g * y",
                "Time/End time=0.1"},
               "vy", GetParam().on_blocks ? 2 : order_of(GetParam().N, GetParam().M));
}

TEST_P(Revolution, KeepsTheTotalsOfABlastAndFeelsItsThrust)
{
  const Keys blast{"Equations/Scalars=dye",
                   "Initial state/rho=1",
                   "Initial state/vz=y",
                   "Initial state/p=if((x - 0.1)^2 + y^2 < 0.04, 100, 0.1)",
                   "Initial state/dye=if(y < 0.3, 1, 0)",
                   "Boundary default/Type=wall",
                   "Adaptivity/Levels=1",
                   "Output/Forces=left, top"};
  const Result result = run(GetParam().keys(2) + blast + for_steps(40));
  expect_sound(result);
  EXPECT_LT(result.leak("dye"), 1e-12);
  EXPECT_LT(result.leak("momentum_x") * std::abs(result.total("momentum_x")), 1e-12);
  EXPECT_NEAR(result.total("mass"), pi, 1e-12);
  const std::vector<double> &volumes = result.table.at("volume");
  EXPECT_NEAR(std::reduce(volumes.begin(), volumes.end()), pi, 1e-12);
  EXPECT_LT(result.forces.at(0).second[0], -2 * 0.1 * pi);
  EXPECT_EQ(result.forces.at(1).second[1], 0);
}

// Hagen and Poiseuille: the wall takes the whole of the force that drives the flow.
TEST_P(Revolution, HasTheFrictionOfAPipe)
{
  const Keys pipe{
      "Equations/Viscosity=0.05",  "Mesh/Periodic=x",   "Sources/gx=0.002",
      "Initial state/rho=1",       "Initial state/p=1", "Initial state/vx=0.01 * (1 - y^2)",
      "Boundary top/Type=no slip", "Output/Forces=top", "Time/End time=0.3"};
  const Result result = run(GetParam().keys(2) + pipe + against_initial_state);
  EXPECT_NEAR(result.forces.at(0).second[0], 0.002 * pi, 0.01 * 0.002 * pi);
  EXPECT_LT(result.error("vx").Linf, 5e-5);
}

// A rigid rotation has no stress.
TEST_P(Revolution, LetsASwirlTurnInAnOpenBoundary)
{
  const Result result =
      run(GetParam().keys(1) +
          Keys{"Mesh/Periodic=x", "Equations/Viscosity=0.05", "Initial state/rho=exp(0.045 * y^2)",
               "Initial state/p=exp(0.045 * y^2)", "Initial state/vz=0.3 * y",
               "Boundary default/Type=farfield", "Output/Compare with=initial state"});
  EXPECT_LT(result.error("vz").L1, 0.01);
}

TEST(CurvedRings, KeepAGasAtRestAndHaveTheVolumeOfATorus)
{
  for (const char *shape : {"hypercube", "simplex"})
    for (const Keys &scheme : {degrees(0, 0), degrees(0, 2), degrees(1, 3), degrees(4, 4)}) {
      const Result result =
          run(revolved + scheme + for_steps(10) +
              Keys{"Mesh/Generator=hyper_ball", "Mesh/Generator arguments=0, 1.25 : 1",
                   "Mesh/Refinements=2", std::string("Mesh/Cell shape=") + shape,
                   "Initial state/rho=1", "Initial state/p=1", "Boundary default/Type=wall"});
      EXPECT_LT(largest_difference(result.table.at("vy"), 0.), 1e-12) << shape << joined(scheme);
      EXPECT_NEAR(result.total("mass"), 2.5 * pi * pi, 0.01) << shape << joined(scheme);
    }
}

TEST(RingsOfSecondOrder, KeepTheirAngularMomentum)
{
  const Keys swirl = revolved + blocks_of(2, 2, 8) +
                     Keys{"Equations/Viscosity=0.003", "Initial state/rho=1",
                          "Initial state/vz=3 * y * exp(-9 * (x^2 + y^2))",
                          "Initial state/p=if(x < 0.5, 1, 0.3)", "Boundary default/Type=wall"};
  const auto angular_momentum = [&](const char *end_time) {
    const Columns zones = run(swirl + Keys{end_time}).table;
    double sum = 0;
    for (std::size_t i = 0; i < zones.at("y").size(); ++i) {
      const double h = 1. / 16, r = h * (std::floor(zones.at("y")[i] / h) + 0.5);
      sum += zones.at("volume")[i] * zones.at("rho")[i] * zones.at("vz")[i] * (r * r + h * h / 4) /
             zones.at("y")[i];
    }
    return sum;
  };
  EXPECT_NEAR(angular_momentum("Time/End time=0.5") / angular_momentum("Time/End time=0"), 1,
              1e-12);
}

// Bennett's pinch, with an axial field from a potential. Its pressure balances both.
TEST(Pinch, StaysAsItIsAndDecaysByItsResistivity)
{
  const Keys pinch =
      revolved + against_initial_state + degrees(3, 3) + quads.box(6, 0.1) +
      Keys{"Equations/System=mhd", "Mesh/Periodic=x", "Boundary top/Type=initial state",
           "Initial state/rho=1", "Time/End time=0.3"};
  const Result bennett =
      run(pinch + Keys{"Initial state/Az=y^3 / 8", "Initial state/Bz=y / (1 + y^2)",
                       "Initial state/p=1 + 0.5 / (1 + y^2)^2 - y^4 / 8"});
  EXPECT_LT(bennett.error("vy").Linf, 2e-4);

  const Result decayed =
      run(pinch + Keys{"Equations/Resistivity=0.05", "Initial state/Definitions=s = 0.2 + 0.2 * t",
                       "Initial state/Bz=1e-5 * y * exp(-y^2 / s) / s^2",
                       "Initial state/Bx=1e-5 * exp(-y^2 / s) / s", "Initial state/p=1"});
  EXPECT_LT(decayed.error("Bz").Linf, 1e-7);
  EXPECT_LT(decayed.error("Bx").Linf, 1e-7);
}

TEST(RotatingEquilibrium, IsKeptToRoundOff)
{
  const Keys column{"Sources/Equilibrium=initial state", "Initial state/rho=exp(y^2 / 2)",
                    "Initial state/p=exp(y^2 / 2)", "Initial state/vz=y",
                    "Boundary default/Type=wall"};
  for (const Keys &scheme :
       {triangles.box(5) + degrees(0, 2), quads.box(4) + degrees(2, 2), blocks_of(2, 1, 8)}) {
    const Result result = run(revolved + column + scheme + for_steps(20));
    EXPECT_LT(largest_difference(result.table.at("vy"), 0.), 1e-12) << joined(scheme);
    EXPECT_THAT(result.warnings, testing::IsEmpty());
  }
}

TEST(RevolvedTriangles, DoNotLetVorticesGrow)
{
  for (const Keys &scheme :
       {triangles.box(7) + degrees(0, 1), triangles.box(5) + degrees(1, 2),
        triangles.box(10, 0) + degrees(0, 2), triangles.box(2, 0) + degrees(4, 4)}) {
    const Result result =
        run(revolved + scheme + for_steps(6000) +
            Keys{"Mesh/Periodic=x", "Scheme/Limiter=none", "Boundary top/Type=wall",
                 "Initial state/rho=1", "Initial state/p=0.7",
                 "Initial state/vy=1e-8 * sin(1e4 * sin(903 * x + 5474 * y))"});
    EXPECT_LT(largest_difference(result.table.at("vy"), 0.), 1e-8) << joined(scheme);
  }
}

TEST(Cone, HasThePressureOfTaylorAndMaccoll)
{
  const double base = pi * std::pow(std::tan(pi / 12), 2);
  for (const auto &[name, scheme] : std::map<std::string, Keys>{
           {"P0P2 on triangles", {}},
           {"P0P2 on quads", {"Mesh/Constants=quads=1"}},
           {"P2P2 on triangles", degrees(2, 2) + Keys{"Mesh/Constants=n=16"}}}) {
    const Result result = run("euler/cone", scheme);
    const double p = result.forces.at(0).second[0] / base;
    report("cone", name, "cells", std::to_string(result.cells));
    report("cone", name, "pressure", fmt::format("{:.4f}", p));
    EXPECT_NEAR(p, 1.56629, 0.005 * 1.56629) << name;
  }
}

/// Along rays from the axis to the equator, the last radius at which the density exceeds a value.
void expect_round_shock(const std::string &name, const double radius, const double density)
{
  constexpr unsigned n_rays = 5, n_points = 60;
  const auto distance = [&](const unsigned i) { return radius * (0.85 + 0.3 * i / n_points); };
  Keys points;
  for (unsigned ray = 0; ray < n_rays; ++ray)
    for (unsigned i = 0; i < n_points; ++i) {
      const double angle = 0.001 + (pi / 2 - 0.002) * ray / (n_rays - 1);
      points.push_back(
          fmt::format("{}, {}", distance(i) * std::cos(angle), distance(i) * std::sin(angle)));
    }

  for (const auto &[title, scheme] :
       std::map<std::string, Keys>{{"P0P2 on quads", {}},
                                   {"blocks", blocks_of(2, 6, 8)},
                                   {"P1P2 on triangles", triangles.box(32, 0) + degrees(1, 2)}}) {
    const Result result =
        run("euler/" + name, scheme + Keys{fmt::format("Output/Probes={}", fmt::join(points, ";")),
                                           "Output/History interval=100000"});
    expect_sound(result);
    const std::span rho = std::span(result.probes.at("rho")).last(points.size());
    std::vector<double> radii(n_rays);
    for (unsigned i = 0; i < rho.size(); ++i)
      if (rho[i] > density)
        radii[i / n_points] = distance(i % n_points) / radius;
    const auto [least, most] = std::ranges::minmax(radii);
    report("spheres", title, name, fmt::format("{:.3f} to {:.3f}", least, most));
    EXPECT_LT(most - least, 0.035) << title;
    EXPECT_LT(largest_difference(radii, 1.), 0.045) << title;
  }
}

TEST(Spheres, OfNohIsRound)
{
  expect_round_shock("noh_sphere", 0.2, 40);
}

TEST(Spheres, OfSedovIsRound)
{
  expect_round_shock("sedov_sphere", 1, 2.5);
}

TEST(WhatCannotBeRevolved, IsRefusedByName)
{
  const Keys gas{"Initial state/rho=1", "Initial state/p=1", "Boundary default/Type=wall"};
  for (const auto &refusal : std::vector<std::pair<Keys, std::string>>{
           {gas + Keys{"Mesh/Lower corner=0, -0.5"}, "reaches below the axis"},
           {gas + Keys{"Mesh/Generator=hyper_ball", "Mesh/Generator arguments=0, 0.9 : 1"},
            "reaches below the axis"},
           {gas + Keys{"Mesh/Cells=4, 4, 4"}, "needs a mesh in x and y"},
           {gas + Keys{"Mesh/Periodic=y"}, "periodic only along its axis"},
           {gas + Keys{"Equations/System=mhd", "Scheme/Method=blocks"},
            "cannot have a magnetic field"},
           {gas + Keys{"Scheme/Method=blocks", "Scheme/Blocks/Vertex solver=music"},
            "needs Cartesian zones"},
           {gas + degrees(1, 5) + Keys{"Equations/Viscosity=1"}, "P1P5 is unstable"},
           {{"Equations/System=shallow water"}, "has no axisymmetric form"},
           {{"Equations/System=baer nunziato"}, "has no axisymmetric form"},
           {{"Equations/System=elasticity"}, "has no axisymmetric form"}})
    EXPECT_THAT([&] { run(revolved + refusal.first); },
                ThrowsMessage<InputError>(HasSubstr(refusal.second)));

  EXPECT_THAT(run(revolved + gas + for_steps(1) + Keys{"Boundary bottom/Type=outflow"}).warnings,
              testing::ElementsAre(HasSubstr("lies on the axis")));
}
} // namespace
} // namespace wavefan::tests
