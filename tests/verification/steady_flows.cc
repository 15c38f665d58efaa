#include <support/zone_values.h>

#include <numbers>

namespace wavefan::tests
{
namespace
{
// The gas starts at rest, and ends as it has expanded from the reservoir.
TEST(SubsonicBoundaries, SetTheFlowThroughAChannel)
{
  const Keys channel{"Initial state/rho=1",
                     "Initial state/p=1",
                     "Boundary left/Type=inflow",
                     "Boundary left/rho=1.2",
                     "Boundary right/Type=pressure outflow",
                     "Boundary right/p=0.8",
                     "Boundary default/Type=wall",
                     "Time/Steady=true",
                     "Time/Residual=1e-11"};
  for (const Keys &method : {triangles.box(4) + degrees(0, 2), quads.box(3) + degrees(2, 2),
                             blocks_of(2, 2, 4) + degrees(0, 1)}) {
    const double rho = 1.2 * std::pow(0.8, 1 / 1.4);
    const double u = std::sqrt(7 * (1 / 1.2 - 0.8 / rho));
    const Result result = run(channel + method);
    EXPECT_TRUE(result.steady.value().converged);
    for (const auto &[variable, value] : {std::pair("rho", rho), {"vx", u}, {"vy", 0}, {"p", 0.8}})
      for (const double found : result.table.at(variable))
        ASSERT_NEAR(found, value, 1e-7) << variable << ' ' << method.back();
  }
}

TEST(SubsonicBoundaries, GiveWayToSupersonicFlow)
{
  const Result result = run({"Mesh/Cells=16", "Initial state/rho=1", "Initial state/vx=3",
                             "Initial state/p=1", "Boundary left/Type=inflow",
                             "Boundary left/p=1.2", "Boundary right/Type=pressure outflow",
                             "Boundary right/p=2", "Time/Steady=true", "Time/Residual=1e-12"});
  for (const double p : result.table.at("p"))
    EXPECT_NEAR(p, 1.2, 1e-9);
}

TEST(SubsonicBoundaries, KeepAFlowThatIsSupersonicOnlyAlongThem)
{
  const Result result = run({"Mesh/Cells=8", "Initial state/rho=1.4", "Initial state/vx=0.6",
                             "Initial state/vy=1.5", "Initial state/p=1",
                             "Boundary left/Type=inflow", "Boundary right/Type=pressure outflow"});
  EXPECT_LT(largest_difference(result.table.at("p"), 1), 1e-12);
}

/// The root mean square of the departure of p / rho^gamma from that far away, at some points.
double entropy_error(const unsigned n, const unsigned order, const unsigned quads,
                     const std::string &solver = "explicit")
{
  std::string probes = "Output/Probes=";
  for (unsigned i = 0; i < 200; ++i) {
    const double r = 1.01 + 0.01 * i;
    probes += fmt::format("{}, {}; ", r * std::cos(2.4 * i), r * std::sin(2.4 * i));
  }
  const Result result =
      run("euler/cylinder",
          {fmt::format("Mesh/Constants=n={}; order={}; quads={}; radius=4", n, order, quads),
           probes, "Output/History interval=1000000", "Time/Steady solver=" + solver,
           "Time/Max steps=" + std::to_string(500 * n)},
          true);
  const std::vector<double> &p = result.probes.at("p");
  const std::vector<double> &rho = result.probes.at("rho");
  double sum = 0;
  for (std::size_t i = p.size() - 200; i < p.size(); ++i)
    sum += std::pow(1.4 * p[i] / std::pow(rho[i], 1.4) - 1, 2) / 200;
  return std::sqrt(sum);
}

TEST(Cylinder, KeepsItsEntropyAtHighOrderOnCurvedCellsAlone)
{
  for (const unsigned quads : {1, 0}) {
    std::array<double, 2> orders{};
    for (const unsigned order : {1, 3}) {
      const double coarse = entropy_error(4, order, quads);
      const double fine = entropy_error(8, order, quads);
      orders[order / 2] = std::log2(coarse / fine);
      report("cylinder", quads == 1 ? "quads" : "triangles", order == 1 ? "straight" : "cubic",
             fmt::format("{:.2e}, {:.2e}: order {:.2f}", coarse, fine, orders[order / 2]));
    }
    EXPECT_LT(orders[0], 2);
    EXPECT_GT(orders[1], 2.7);
    EXPECT_GT(
        std::log2(entropy_error(4, 3, quads, "implicit") / entropy_error(8, 3, quads, "implicit")),
        2.7);
  }
}

// The SU2 tutorial has 0.326 on its own mesh; doc/verification.md has ours on that one.
TEST(Airfoil, HasTheKnownLiftAndDrag)
{
  const Result result = run("euler/naca0012", {});
  EXPECT_TRUE(result.steady.value().converged);
  const auto [x, y, z] = result.forces.at(0).second;
  const double angle = 1.25 * std::numbers::pi / 180;
  const double lift = y * std::cos(angle) - x * std::sin(angle);
  const double drag = x * std::cos(angle) + y * std::sin(angle);
  report("results", "NACA 0012 with P0P1: lift and drag", "result",
         fmt::format("{:.4f} and {:.4f}", lift, drag));
  EXPECT_NEAR(result.coefficients.at(0).second.lift, lift, 1e-10);
  EXPECT_NEAR(result.coefficients.at(0).second.drag, drag, 1e-10);
  EXPECT_NEAR(lift, 0.34, 0.02);
  EXPECT_NEAR(drag, 0.022, 0.002);
}
} // namespace
} // namespace wavefan::tests
