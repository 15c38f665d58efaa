// Local time steps: their order, their totals and their safety, against runs with one step for all.
#include <support/files.h>
#include <support/runs.h>

#include <wavefan/scheme/beat.h>
#include <wavefan/scheme/cycle.h>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <numeric>
#include <span>

namespace wavefan::tests
{
namespace
{
using testing::ElementsAre;

const Keys with_local_steps{"Time/Local steps=true"}, with_one_step{"Time/Local steps=false"};

Keys graded(const Cells &cells, const double ratio, const double h,
            const unsigned n_refinements = 0)
{
  const unsigned shape = cells.dim == 1 ? 1 : 2 * cells.dim - (cells.simplices ? 2 : 1);
  return {"Mesh/File=" + source_file("tests/meshes/graded.geo").string(),
          fmt::format("Mesh/Constants=shape={}; ratio={}; h={}", shape, ratio, h),
          fmt::format("Mesh/Refinements={}", n_refinements)};
}

Keys density_wave(const unsigned dim, const double end_time)
{
  return {dim > 1 ? "Initial state/rho=1 + 0.2*sin(2*pi*(x + 0.5*y - 1.25*t))"
                  : "Initial state/rho=1 + 0.2*sin(2*pi*(x - t))",
          "Initial state/vx=1",
          "Initial state/vy=0.5",
          "Initial state/p=1",
          "Boundary default/Type=initial state",
          "Output/Compare with=initial state",
          fmt::format("Time/End time={}", end_time)};
}

Keys blast_in_middle(const unsigned dim, const double pressure, const double end_time)
{
  return {"Initial state/rho=1", "Boundary default/Type=wall",
          fmt::format("Time/End time={}", end_time),
          fmt::format("Initial state/p=if((x - 0.5)^2 + {}*(y - 0.5)^2 < 0.06^2, {}, 1)",
                      dim > 1 ? 1 : 0, pressure)};
}

double gain_of(const Result &result)
{
  return 1 + result.spared_updates / double(result.cell_updates);
}

/// In the L1 norm, as a share of how far the second departs from its mean.
double share_of_difference(const Result &first, const Result &second, const std::string &name)
{
  const std::vector<double> &a = first.table.at(name), &b = second.table.at(name),
                            &volumes = second.table.at("volume");
  const double mean = std::inner_product(b.begin(), b.end(), volumes.begin(), 0.) /
                      std::reduce(volumes.begin(), volumes.end());
  double difference = 0, departure = 0;
  for (std::size_t c = 0; c < b.size(); ++c) {
    difference += volumes[c] * std::abs(a.at(c) - b[c]);
    departure += volumes[c] * std::abs(b[c] - mean);
  }
  return difference / departure;
}

/// Returns the run with local steps.
Result expect_the_same_flow(const Keys &keys, const std::string &name, const double share,
                            const double least_gain = 1.5)
{
  const Result global = run(keys + with_one_step);
  Result local = run(keys + with_local_steps);
  EXPECT_EQ(global.spared_updates, 0);
  EXPECT_GT(double(global.cell_updates) / double(local.cell_updates), least_gain);
  EXPECT_EQ(local.repaired_cells, 0);
  EXPECT_LT(share_of_difference(local, global, name), share);
  return local;
}

TEST(Beat, KnowsWhereEachClusterStands)
{
  const std::vector<unsigned> doublings{0, 1, 1, 2};
  const Beat first{10, 0.5, doublings, 0}, second{10, 0.5, doublings, 1},
      third{10, 0.5, doublings, 2};
  EXPECT_THAT((std::array{first.n_starting(4), second.n_starting(4), third.n_starting(4)}),
              ElementsAre(4, 1, 3));
  EXPECT_TRUE(second.is_halfway(1) && !second.moves(2) && second.ends(2) && !second.ends(3));
  EXPECT_TRUE(third.is_halfway(3) && third.is_halved(3) && !third.is_halved(2));
  EXPECT_THAT((std::array{third.now(), third.start_of(3), third.end_of(3), third.end_of(1)}),
              ElementsAre(11, 10, 12, 12));
}

TEST(Cycle, IsTheCheapestThatEachClusterAllows)
{
  constexpr double endless = std::numeric_limits<double>::infinity();
  const LocalStepRules free{.use = LocalStepRules::Use::always};
  const std::vector<ClusterSize> sizes{{10}, {100}, {1000}};
  const auto chosen = [&](const std::vector<double> &allowed, const double longest) {
    const Cycle cycle = choose_cycle(allowed, sizes, free, longest);
    return std::pair(cycle.dt, cycle.doublings);
  };
  EXPECT_THAT(chosen({1, 2, 4}, endless), testing::Pair(1, ElementsAre(0, 1, 2)));
  EXPECT_THAT(chosen({1, 2, 3}, endless), testing::Pair(0.75, ElementsAre(0, 1, 2)));
  EXPECT_THAT(chosen({1, 1, 9}, endless), testing::Pair(1, ElementsAre(0, 0, 1)));
  EXPECT_THAT(chosen({1, 2, 4}, 2), testing::Pair(1, ElementsAre(0, 1, 1)));
  EXPECT_THAT(chosen({4, 2, 1}, endless), testing::Pair(1, ElementsAre(0, 0, 0)));

  const LocalStepRules costly{.use = LocalStepRules::Use::where_they_pay, .cost_of_sweep = 1e4};
  EXPECT_EQ(choose_cycle(std::array{1., 1., 1.2}, sizes, free, endless).n_beats(), 2);
  EXPECT_EQ(choose_cycle(std::array{1., 1., 1.2}, sizes, costly, endless).n_beats(), 1);
}

struct SchemeOnGrading
{
  unsigned N, M, ratio;
};
using LocalOrder = testing::TestWithParam<SchemeOnGrading>;
INSTANTIATE_TEST_SUITE_P(, LocalOrder,
                         testing::Values(SchemeOnGrading{0, 2, 4}, SchemeOnGrading{0, 2, 16},
                                         SchemeOnGrading{1, 3, 4}, SchemeOnGrading{1, 3, 16},
                                         SchemeOnGrading{2, 2, 4}, SchemeOnGrading{2, 2, 16}),
                         [](const auto &info) {
                           return fmt::format("{}_{}", scheme_name(info.param.N, info.param.M),
                                              info.param.ratio);
                         });

TEST_P(LocalOrder, IsThatOfTheSchemeOnTriangles)
{
  const auto [N, M, ratio] = GetParam();
  std::array<double, 2> errors{};
  for (const unsigned level : {0, 1}) {
    const Result result = run(graded(triangles, ratio, 0.12, level) + degrees(N, M) +
                              density_wave(2, 0.1) + with_local_steps);
    EXPECT_GT(gain_of(result), ratio > 4 ? 2.5 : 1.3);
    EXPECT_LT(std::abs(result.leak("mass")) + std::abs(result.leak("energy")), 1e-12);
    errors.at(level) = result.error("rho").L1;
  }
  EXPECT_GT(std::log2(errors[0] / errors[1]), M + 0.75);
}

// A line has few interfaces, so only the largest error shows what they add.
TEST(LocalSteps, KeepTheOrderOfTheLargestErrorOnALine)
{
  for (const auto &[N, M] : {std::pair(0U, 1U), {0, 3}, {0, 4}, {1, 4}, {3, 3}, {4, 4}}) {
    const auto error = [&, N = N, M = M](const unsigned level) {
      return run(graded(lines, 16, 0.05, level) + degrees(N, M) + density_wave(1, 0.3) +
                 with_local_steps + Keys{"Scheme/Limiter=none"})
          .error("rho")
          .Linf;
    };
    EXPECT_GT(std::log2(error(1) / error(2)), M + 0.7) << scheme_name(N, M);
  }
}

using LocalStepsOn = OnShapes;
ON_EVERY_SHAPE(LocalStepsOn);

TEST_P(LocalStepsOn, AreNoLessAccurate)
{
  const Cells &cells = GetParam();
  const Keys keys = graded(cells, cells.name == "hexahedra" ? 32 : 16,
                           cells.dim == 1               ? 0.03
                           : cells.name == "tetrahedra" ? 0.3
                                                        : 0.2) +
                    density_wave(cells.dim, cells.name == "tetrahedra" ? 0.02 : 0.1);
  for (const Keys &scheme : {degrees(0, 2), degrees(1, 1)}) {
    const Result global = run(keys + scheme + with_one_step),
                 local = run(keys + scheme + with_local_steps);
    EXPECT_GT(gain_of(local), 1.5);
    EXPECT_LT(local.error("rho").L1, 1.15 * global.error("rho").L1);
    EXPECT_LT(std::abs(local.leak("mass")), 1e-12);
  }
}

// The shock leaves the fine middle, meets the walls, and comes back through it.
TEST(LocalSteps, CarryAStrongShockOutAndBack)
{
  for (const auto &[N, M] : {std::pair(0U, 2U), {1, 3}, {2, 2}}) {
    SCOPED_TRACE(scheme_name(N, M));
    expect_sound(expect_the_same_flow(
        graded(lines, 16, 0.02) + degrees(N, M) + blast_in_middle(1, 1e6, 0.004), "rho", 0.1));
  }
}

TEST(LocalSteps, CarryAStrongShockOutAndBackOnTriangles)
{
  for (const auto &[N, M] : {std::pair(0U, 2U), {1, 1}}) {
    SCOPED_TRACE(scheme_name(N, M));
    expect_sound(expect_the_same_flow(graded(triangles, 16, N == 0 ? 0.08 : 0.16) + degrees(N, M) +
                                          blast_in_middle(2, 1e5, 0.03),
                                      "p", 0.15));
  }
}

TEST(LocalSteps, FindTheStarStateOfSodsTube)
{
  const Result result =
      run(graded(lines, 16, 0.01) + with_local_steps +
          Keys{"Initial state/rho=if(x < 0.4, 1, 0.125)", "Initial state/p=if(x < 0.4, 1, 0.1)",
               "Boundary default/Type=wall", "Time/End time=0.2", "Output/Probes=0.48; 0.67"});
  EXPECT_GT(gain_of(result), 2);
  for (const double p : std::span(result.probes.at("p")).last(2))
    EXPECT_NEAR(p, 0.303130, 1e-3);
  for (const double u : std::span(result.probes.at("vx")).last(2))
    EXPECT_NEAR(u, 0.927453, 3e-3);
}

// Nothing tells the cold cells at first that a jet will come.
TEST(LocalSteps, MeetAJetThatStartsLate)
{
  const Keys jet{"Initial state/rho=1",
                 "Initial state/p=1e-4",
                 "Boundary default/Type=state",
                 "Boundary default/rho=1",
                 "Boundary default/p=1e-4",
                 "Boundary default/vx=if(t > 0.5 && x < 0.5, 10, 0)",
                 "Time/End time=0.6"};
  expect_sound(expect_the_same_flow(graded(lines, 16, 0.02) + jet, "rho", 0.1));
}

TEST(LocalSteps, DiffuseAsOneStepDoes)
{
  const Keys shear{"Equations/Viscosity=0.02",
                   "Initial state/rho=1",
                   "Initial state/p=1",
                   "Initial state/vy=0.1*sin(pi*x)*sin(pi*y)",
                   "Boundary default/Type=no slip",
                   "Time/End time=0.03"};
  for (const Keys &scheme : {degrees(0, 2), degrees(2, 2)})
    expect_sound(expect_the_same_flow(graded(triangles, 32, 0.25) + scheme + shear, "vy", 2e-3, 3));
}

TEST(LocalSteps, TakeStiffSourcesAndKeepScalarsInRange)
{
  const Keys cooling{"Equations/Scalars=dye", "Initial state/dye=x < 0.47",
                     "Sources/energy=-1e5*(p - 2*rho)"};
  const Result result =
      expect_the_same_flow(graded(lines, 16, 0.02) + density_wave(1, 0.15) + cooling +
                               Keys{"Initial state/p=if(t > 0, 2 + 0.4*sin(2*pi*(x - t)), 2)"},
                           "rho", 0.02);
  const auto [least, most] = std::ranges::minmax(result.table.at("dye"));
  EXPECT_GT(least, -1e-12);
  EXPECT_LT(most, 1 + 1e-12);
}

// Each source acts alike everywhere, so any flow is false.
TEST(LocalSteps, LeaveNoImprintOnAUniformGas)
{
  const Keys gas{"Initial state/rho=1", "Initial state/p=2", "Boundary default/Type=wall",
                 "Time/End time=0.3"};
  const Keys ignition{"Equations/Scalars=fuel", "Initial state/fuel=1",
                      "Initial state/p=1",      "Sources/Definitions=w = 1e6*rho*fuel*exp(-12/T)",
                      "Sources/fuel=-w",        "Sources/energy=10*w",
                      "Time/End time=0.2"};
  const std::vector<std::pair<Keys, double>> sources{
      {{"Sources/energy=400*(0.0713 < t < 0.0738)", "Time/End time=3"}, 2.4},
      {{"Sources/energy=-1e4*(p - 1)"}, 1},
      {{"Sources/energy=-1e3*(p - 1)"}, 1},
      {ignition, 5}};
  for (const Keys &method :
       {graded(triangles, 32, 0.15),
        quads.box(2, 0) + Keys{"Scheme/Method=blocks", "Scheme/Blocks/Zones=8",
                               "Adaptivity/Levels=3", "Adaptivity/Variables=none",
                               "Adaptivity/Keep fine=x + y < 0.01"}})
    for (const auto &[source, p] : sources) {
      SCOPED_TRACE(method[0] + ", " + source[0]);
      const Result result = run(method + gas + source + with_local_steps);
      EXPECT_GT(gain_of(result), 1.1);
      EXPECT_LT(largest_difference(result.table.at("rho"), 1), 2e-3);
      EXPECT_LT(largest_difference(result.table.at("p"), p), 5e-3 * p);
    }
}

TEST(LocalSteps, CleanTheFieldAsWell)
{
  const Keys keys = graded(triangles, 8, 0.12) + blast_in_middle(2, 10, 0.1) +
                    Keys{"Equations/System=mhd", "Initial state/Bx=1", "Initial state/By=0.5",
                         "Boundary default/Type=initial state"};
  const auto mean_psi = [](const Result &result) {
    const std::vector<double> &psi = result.table.at("psi");
    return std::transform_reduce(psi.begin(), psi.end(), result.table.at("volume").begin(), 0.,
                                 std::plus(), [](double a, double b) { return std::abs(a) * b; });
  };
  EXPECT_LT(mean_psi(expect_the_same_flow(keys, "By", 0.05)),
            1.1 * mean_psi(run(keys + with_one_step)));
}

TEST(LocalSteps, KeepALakeWithAnIslandAtRest)
{
  const Keys lake{"Equations/System=shallow water",
                  "Initial state/Definitions=bed = 1.3*exp(-20*((x - 0.35)^2 + (y - 0.5)^2))",
                  "Initial state/b=bed", "Initial state/h=max(1 - bed, 0)",
                  "Boundary default/Type=wall"};
  for (const Keys &scheme : {degrees(0, 2), degrees(1, 1), degrees(1, 2)}) {
    const Result result =
        run(graded(triangles, 8, 0.15) + scheme + lake + with_local_steps + for_steps(10));
    EXPECT_GT(gain_of(result), 1.3);
    EXPECT_LT(largest_difference(result.table.at("vx"), 0), 1e-11);
  }
}

TEST(LocalSteps, FollowAnAdaptiveMesh)
{
  const Keys keys =
      blast_in_middle(2, 100, 0.02) + Keys{"Adaptivity/Levels=3", "Output/Probes=0.5, 0.62"};
  for (const Keys &method :
       {triangles.box(8, 0),
        quads.box(2, 0) + Keys{"Scheme/Method=blocks", "Scheme/Blocks/Zones=8"}}) {
    const Result global = run(keys + method + with_one_step),
                 local = run(keys + method + with_local_steps);
    expect_sound(local);
    EXPECT_LT(local.cell_updates, global.cell_updates);
    EXPECT_NEAR(local.probes.at("p").back(), global.probes.at("p").back(),
                0.03 * global.probes.at("p").back());
  }
}

Keys levels_of_blocks(const unsigned dim, const unsigned M, const unsigned n_zones,
                      const unsigned n_levels)
{
  return (dim == 2 ? quads : hexahedra).periodic_box(dim == 2 ? 4 : 3, 0) + with_local_steps +
         Keys{"Scheme/Method=blocks",
              fmt::format("Scheme/M={}", M),
              fmt::format("Scheme/Blocks/Zones={}", n_zones),
              fmt::format("Adaptivity/Levels={}", n_levels),
              "Adaptivity/Variables=none",
              fmt::format("Adaptivity/Keep fine=(x - 0.6)^2 + (y - 0.6)^2 + {}*(z - 0.6)^2 < 1e-4",
                          dim - 2)};
}

TEST(LevelSteps, KeepTheOrderOfBlocks)
{
  for (const unsigned M : {1, 2, 3}) {
    const auto error = [M](const unsigned n_zones) {
      const Result result = run(levels_of_blocks(2, M, n_zones, 2) + density_wave(2, 0.1) +
                                Keys{"Initial state/rho=1 + 0.2*sin(2*pi*(x + y - 1.5*t))"});
      EXPECT_GT(gain_of(result), 1.3);
      EXPECT_LT(std::abs(result.leak("mass")), 1e-12);
      return result.error("rho").L1;
    };
    EXPECT_GT(std::log2(error(8) / error(16)), M + 0.7) << M;
  }
}

TEST(LevelSteps, KeepTheFieldSolenoidal)
{
  const Keys blast{
      "Equations/System=mhd", "Initial state/rho=1",
      "Initial state/Bx=2",   "Initial state/By=1",
      "Initial state/Bz=0.5", "Initial state/p=if((x - 0.6)^2 + (y - 0.6)^2 < 0.1^2, 100, 0.1)"};
  for (const auto &[dim, M, time] : {std::tuple(2U, 1U, 0.03), {2, 2, 0.03}, {3, 1, 0.01}}) {
    const Result result = run(levels_of_blocks(dim, M, 8, 4 - dim) + blast +
                              Keys{fmt::format("Time/End time={}", time)});
    EXPECT_GT(gain_of(result), 1.1);
    expect_solenoidal(result);
  }
}

TEST(LocalSteps, AreTakenByThemselvesOnlyWhereTheyPay)
{
  EXPECT_GT(gain_of(run(graded(triangles, 32, 0.05) + density_wave(2, 0.01))), 3);

  const Keys even = triangles.box(16) + density_wave(2, 0.05);
  EXPECT_EQ(run(even).table.at("rho"), run(even + with_one_step).table.at("rho"));
}
} // namespace
} // namespace wavefan::tests
