#include <support/zone_values.h>

#include <numeric>

namespace wavefan::tests
{
namespace
{
// At Mach 2 a standing shock holds p = 4.5. For p = 6 the shock has Mach sqrt(37 / 7).
TEST(PressureOutflow, SendsAShockUpstream)
{
  const double speed = std::sqrt(37. / 7) - 2;
  for (const Keys &method : each_family(lines, 64)) {
    const Result result =
        run(method + Keys{"Initial state/rho=1.4", "Initial state/vx=2", "Initial state/p=1",
                          "Boundary left/Type=inflow", "Boundary right/Type=pressure outflow",
                          "Boundary right/p=6"});
    const std::vector<double> &p = result.table.at("p");
    EXPECT_NEAR(double(std::ranges::count_if(p, [](const double p) { return p > 3.5; })) / 64,
                speed, 0.02);
    EXPECT_NEAR(std::reduce(p.end() - 12, p.end()) / 12, 6, 0.03); // a slow shock leaves ripples
  }
}

// Siloxane vapour near its critical point. The fan is the one that a thin gas outside would make.
TEST(PressureOutflow, ExpandsARealGasAsTheExactSolutionDoes)
{
  const Keys vapour{"Equations/Equation of state=van der waals",
                    "Equations/R=35.17",
                    "Equations/Alpha=116.03",
                    "Equations/Beta=0.001729",
                    "Equations/Cv=1990.4",
                    "Initial state/T=542.13",
                    "Initial state/p=904388",
                    "Time/End time=0.005"};
  const Result open_tube =
      run(vapour + Keys{"Mesh/Cells=256", "Mesh/Upper corner=2", "Boundary default/Type=outflow",
                        "Initial state/p=if(x < 1, 904388, 1e3)"});
  const std::vector<double> &expected = open_tube.table.at("vx");
  for (const Keys &method : each_family(lines, 128)) {
    const Result result = run(method + vapour +
                              Keys{"Boundary left/Type=wall",
                                   "Boundary right/Type=pressure outflow", "Boundary right/p=2e5"});
    expect_sound(result);
    EXPECT_LT(largest_difference(result.table.at("vx"), {expected.begin(), expected.begin() + 128}),
              0.04 * expected[127]);
  }
}
} // namespace
} // namespace wavefan::tests
