// Every system on every shape, with each family of schemes, adaptive or not.

#include <support/runs.h>

#include <gmock/gmock.h>

namespace wavefan::tests
{
namespace
{
/// A uniform state, and two values of one of its variables.
struct Flow
{
  std::string name;
  Keys uniform;
  std::string variable, outside, inside;

  Keys disturbed(const std::string &share) const
  {
    return uniform + Keys{fmt::format("Initial state/{0}={1} + ({2} - {1}) * ({3})", variable,
                                      outside, inside, share)};
  }
};

const Keys gas{"Initial state/rho=1", "Initial state/vx=0.3", "Initial state/vy=-0.2",
               "Initial state/vz=0.1", "Initial state/p=1"};
const Keys field{"Initial state/Bx=0.5", "Initial state/By=0.7", "Initial state/Bz=-0.4"};
const Keys solid{"Initial state/vx=0.1", "Initial state/vy=0.05", "Initial state/c11=0.98",
                 "Initial state/c22=1",  "Initial state/c33=1",   "Initial state/c12=0.02"};

using EverySystem = testing::TestWithParam<Flow>;
INSTANTIATE_TEST_SUITE_P(
    , EverySystem,
    testing::Values(
        Flow{"advection", {"Equations/System=advection", "Initial state/u=1"}, "u", "1", "1.2"},
        Flow{"burgers", {"Equations/System=burgers", "Initial state/u=1"}, "u", "1", "1.2"},
        Flow{"euler", gas, "p", "1", "1.2"},
        Flow{"van_der_waals", gas + Keys{"Equations/Equation of state=van der waals"}, "p", "1",
             "1.2"},
        Flow{"mhd", gas + field + Keys{"Equations/System=mhd"}, "p", "1", "1.2"},
        Flow{"rmhd", gas + field + Keys{"Equations/System=rmhd"}, "p", "1", "1.2"},
        Flow{"elasticity", solid + Keys{"Equations/System=elasticity"}, "S", "0", "1e-4"}),
    [](const auto &info) { return info.param.name; });

void expect_conservation(const Result &result)
{
  for (std::size_t v = 0; v < result.final_totals.size(); ++v)
    if (const auto &[name, total] = result.final_totals[v]; name == "mass" || name == "energy") {
      EXPECT_NEAR(total / result.initial_totals[v].second, 1, 1e-12) << name;
    }
}

TEST_P(EverySystem, KeepsAUniformFlowAndAClosedBoxOnEveryShape)
{
  for (const Cells &cells : {lines, triangles, quads, tetrahedra, hexahedra})
    for (const auto &[N, M] : {std::pair(0, 2), {1, 3}, {2, 2}}) {
      SCOPED_TRACE(cells.name + ' ' + scheme_name(N, M));
      const unsigned n = cells.dim == 3 ? 3 : 6;
      const Keys keys = degrees(N, M) + Keys{"Time/Max steps=10"};
      const Keys compared{"Output/Compare with=initial state"};
      for (const auto &[variable, error] :
           run(GetParam().uniform + keys + cells.periodic_box(n) + compared).errors)
        EXPECT_LT(error.Linf, 1e-12) << variable;
      expect_conservation(run(GetParam().disturbed("x") + keys + cells.box(n) +
                              Keys{"Boundary default/Type=wall"}));
    }
}

/// A jump moves, the totals stay, and with a level to spare the mesh follows the jump.
void expect_to_work(const Flow &flow, const Keys &keys, const unsigned n_levels)
{
  const Keys all = flow.disturbed("x < 0.4") + keys +
                   Keys{fmt::format("Adaptivity/Levels={}", n_levels), "Adaptivity/Interval=2",
                        "Time/Max steps=4"};
  const Result start = run(all + Keys{"Time/End time=0"});
  const Result end = run(all);
  EXPECT_EQ(end.steps, 4);
  EXPECT_EQ(end.repaired_cells, 0);
  EXPECT_EQ(std::ranges::max(end.table.at("level")), n_levels);
  EXPECT_NE(end.table.at(flow.variable), start.table.at(flow.variable));
  expect_conservation(end);

  const double outside = std::stod(flow.outside);
  const double jump = std::stod(flow.inside) - outside;
  for (const double value : end.table.at(flow.variable))
    ASSERT_NEAR(value, outside + jump / 2, jump);
}

TEST_P(EverySystem, WorksWithEveryShapeMethodAndAdaptivityOrIsRefused)
{
  for (const Cells &cells : {lines, triangles, quads, tetrahedra, hexahedra})
    for (const unsigned n_levels : {0, 1}) {
      SCOPED_TRACE(fmt::format("{}, {} levels", cells.name, n_levels));
      for (const auto &[N, M] : {std::pair(0, 2), {1, 2}, {2, 2}}) {
        SCOPED_TRACE(scheme_name(N, M));
        expect_to_work(GetParam(), cells.periodic_box(cells.dim == 3 ? 3 : 6) + degrees(N, M),
                       n_levels);
      }
      for (const unsigned M : {1, 3}) {
        SCOPED_TRACE("blocks of order " + std::to_string(M + 1));
        const Keys keys = cells.periodic_box(cells.dim == 3 ? 1 : 2, 0) + degrees(0, M) +
                          Keys{"Scheme/Method=blocks", "Scheme/Blocks/Zones=8"};
        if (!cells.simplices)
          expect_to_work(GetParam(), keys, n_levels);
        else
          EXPECT_THAT(
              refusal([&] { expect_to_work(GetParam(), keys, n_levels); }),
              testing::ContainsRegex("blocks need rectangular.*this mesh has " + cells.name));
      }
    }
}
} // namespace
} // namespace wavefan::tests
