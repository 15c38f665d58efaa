// The problems of Balsara (2012) and Balsara & Nkonga (2017). The slowest run on fewer zones, or
// for a shorter time, unless WAVEFAN_FULL_SIZE is set.

#include <support/zone_values.h>

#include <complex>
#include <numeric>

namespace wavefan::tests
{
namespace
{
Keys degree(const unsigned M)
{
  return degrees(0, M);
}

Keys cells(const unsigned dim, const unsigned n)
{
  return Cells{"", dim, false}.box(n, 0);
}

using ObliqueWaveOnBlocks = OnBlockSchemes;
ON_EVERY_BLOCK_SCHEME(ObliqueWaveOnBlocks);

// A circularly polarised Alfven wave along (1, 1, 1), carried by a flow.
TEST_P(ObliqueWaveOnBlocks, HasTheDesignOrderIn3D)
{
  const std::string phase = "f = 2*pi * (x + y + z - (sqrt(3) + 0.6)*t)";
  const std::string rest = "b = 0.3*sin(f) / sqrt(6); n = 1/sqrt(3)";
  const Keys wave{"Equations/System=mhd",
                  "Mesh/Periodic=x, y, z",
                  "Output/Compare with=initial state",
                  "Time/End time=0.1",
                  "Initial state/Definitions=" + phase + "; a = 0.3*cos(f) / sqrt(2); " + rest,
                  "Initial state/rho=1",
                  "Initial state/p=1",
                  "Initial state/vx=0.5 + a + b",
                  "Initial state/vy=0.3 - a + b",
                  "Initial state/vz=-0.2 - 2*b",
                  "Initial state/Bx=n - a - b",
                  "Initial state/By=n + a - b",
                  "Initial state/Bz=n + 2*b",
                  "Scheme/Blocks/Slopes=weno"};
  std::vector<double> errors;
  for (const unsigned n : {1, 2}) {
    const Result result = run(wave + GetParam().second + blocks_of(3, n, 16));
    errors.push_back(result.error("Bx").L1 + result.error("vz").L1 + result.error("p").L1);
    expect_solenoidal(result);
  }
  const double order = std::log2(errors[0] / errors[1]);
  fmt::print("order {:.2f}\n", order);
  EXPECT_GT(order, GetParam().second.front().back() - '0' + 0.7);
}

struct Loop
{
  double energy = 0;
  double largest_field = 0;
  double roundness; ///< how evenly the energy lies round the origin: 1 for a circle

  explicit Loop(const Result &result)
  {
    // The moments that vanish for a round loop, over the one that does not.
    std::array<std::complex<double>, 5> moments{};
    const Columns &t = result.table;
    for (std::size_t i = 0; i < result.cells; ++i) {
      const double B2 = std::norm(std::complex(t.at("Bx")[i], t.at("By")[i]));
      const std::complex z(t.at("x")[i], t.at("y")[i]);
      energy += B2;
      largest_field = max(largest_field, sqrt(B2));
      for (int m = 0; m < 5; ++m)
        moments[m] += B2 * std::polar(std::abs(z), m * std::arg(z));
    }
    roundness = 1 - std::max({std::abs(moments[2]), std::abs(moments[3]), std::abs(moments[4])}) /
                        moments[0].real();
  }
};

TEST(FieldLoop, KeepsItsEnergyAndStaysRound)
{
  const double initial = Loop(run("mhd/field_loop", {"Time/End time=0"})).energy;
  const auto loop_with = [&](const std::string &label, const Keys &keys) {
    const Result result = run("mhd/field_loop", keys);
    const Loop loop(result);
    report("field loop", label, "energy kept", fmt::format("{:.3f}", loop.energy / initial));
    report("field loop", label, "roundness", fmt::format("{:.3f}", loop.roundness));
    report("field loop", label, "overshoot",
           fmt::format("{:.0f}%", 100 * (loop.largest_field / 1e-3 - 1)));
    EXPECT_GT(loop.energy, 0.79 * initial) << label;
    EXPECT_GT(loop.roundness, 0.95) << label;
    expect_solenoidal(result);
    return loop;
  };
  const Loop second_order = loop_with("order 2", degree(1));
  loop_with("order 2, no vertex solver", {"Scheme/Blocks/Vertex solver=none"});
  const Keys of_the_paper{"Scheme/Blocks/Time stepping=predictor corrector",
                          "Scheme/Blocks/Vertex solver=hllc"};
  loop_with("order 2, predictor-corrector with 2D HLLC", of_the_paper);
  EXPECT_GT(loop_with("order 3", degree(2)).energy, second_order.energy);
  if (full_size) {
    const Loop finer(run("mhd/field_loop", of_the_paper + Keys{"Scheme/Blocks/Zones=32"}));
    EXPECT_LT(finer.largest_field, 1.06e-3);
  }
}

TEST(OrszagTangOnBlocks, IsWithinTwoPercentOfTheReference)
{
  const Result result = run("mhd/orszag_tang_on_blocks", {"Output/Interval=0"});
  const ZoneValues rho(result.table, "rho");
  Columns table = read_columns(source_file("tests/reference/orszag_tang.csv"));
  table["z"].resize(table.at("x").size());
  const ZoneValues reference(table, "rho");
  std::vector<double> differences = reference.all;
  rho.box.for_each([&](const Index3 &zone) {
    differences[reference.box.number({zone[0] / 4, zone[1] / 4, 0})] -= rho(zone) / 16;
  });
  const auto size = [](const std::vector<double> &values) {
    return std::transform_reduce(values.begin(), values.end(), 0., std::plus(),
                                 [](const double x) { return abs(x); });
  };
  report("results", "Orszag-Tang on 256² zones: mean difference from Athena++", "result",
         fmt::format("{:.2f}%", 100 * size(differences) / size(reference.all)));
  EXPECT_LT(size(differences), 0.02 * size(reference.all));
  expect_solenoidal(result);
}

/// Reports the range of some values beside the one that Balsara (2012) gives.
std::pair<double, double> report_range(const std::string &what, const std::vector<double> &values,
                                       const double low, const double high)
{
  const auto [least, most] = std::ranges::minmax(values);
  report("ranges", what, "here", fmt::format("{:.3g} to {:.4g}", least, most));
  report("ranges", what, "paper", fmt::format("{} to {}", low, high));
  return {least, most};
}

/// The length of a vector, or one variable, in the zones just above z = 0.
std::vector<double> in_mid_plane(const Result &result, const std::vector<std::string> &components)
{
  const std::vector<double> &z = result.table.at("z");
  const double width = std::cbrt(result.table.at("volume").front());
  std::vector<double> values;
  for (std::size_t i = 0; i < z.size(); ++i)
    if (z[i] > 0 && z[i] < width) {
      double &length = values.emplace_back();
      for (const std::string &name : components)
        length = std::hypot(length, result.table.at(name)[i]);
    }
  return values;
}

TEST(PredictorCorrector, RunsBothRiemannProblemsAtACflOf09)
{
  for (const auto &[name, low, high] :
       {std::tuple("first", 0.531, 1.71), {"second", 0.137, 1.75}}) {
    const Result result =
        run(std::string("euler/riemann_2d_") + name,
            {"Time/CFL=0.9", full_size ? "Scheme/Blocks/Zones=125" : "Scheme/Blocks/Zones=32"});
    const auto [least, most] = report_range(fmt::format("{} 2D Riemann problem, rho", name),
                                            result.table.at("rho"), low, high);
    EXPECT_NEAR(least, low, 0.05 * low);
    EXPECT_NEAR(most, high, 0.05 * high);
    EXPECT_EQ(result.shortened_steps + result.first_order_cells, 0);
    expect_solenoidal(result);
  }
}

/// Along a line from the centre: the outermost radius at which the density is 1.5, and its peak.
std::pair<double, double> shock_along(const ZoneValues &rho, const Index3 &step)
{
  const int n = rho.box.length(0) / 2;
  const auto at = [&](const int i) {
    return rho({n + i * step[0], n + i * step[1], n + i * step[2]});
  };
  int i = n - 1;
  while (i > 1 && at(i - 1) < 1.5)
    --i;
  const double s = i - (1.5 - at(i)) / (at(i - 1) - at(i));
  double peak = 0;
  for (int j = 0; j < n; ++j)
    peak = max(peak, at(j));
  return {std::hypot(s * step[0] + 0.5, s * step[1] + 0.5, s * step[2] + 0.5) / (2 * n), peak};
}

TEST(PredictorCorrector, RunsTheBlastAtACflOf06)
{
  const auto anisotropy = [](const std::string &label, const Keys &keys, const double low,
                             const double high) {
    const Result result = run("euler/blast_3d", keys + cells(3, full_size ? 4 : 3));
    report_range("blast, " + label + ", rho", in_mid_plane(result, {"rho"}), low, high);
    const ZoneValues rho(result.table, "rho");
    const auto [r_axis, peak_axis] = shock_along(rho, {1, 0, 0});
    const auto [r_diagonal, peak_diagonal] = shock_along(rho, {1, 1, 1});
    report("round blast", label, "radius",
           fmt::format("{:+.1f}%", 100 * (r_axis / r_diagonal - 1)));
    report("round blast", label, "peak density",
           fmt::format("{:+.0f}%", 100 * (peak_axis / peak_diagonal - 1)));
    EXPECT_EQ(result.shortened_steps, 0);
    expect_solenoidal(result);
    return abs(r_axis / r_diagonal - 1);
  };
  EXPECT_LT(anisotropy("2D HLLC, CFL 0.6", {"Time/CFL=0.6"}, 0.0403, 2.06), 0.03);
  EXPECT_LT(anisotropy("no vertex solver, CFL 0.3",
                       {"Time/CFL=0.3", "Scheme/Blocks/Vertex solver=none"}, 0.0406, 2.26),
            0.03);
}

TEST(MagnetisedBlast, HasThePapersLargestValues)
{
  const Result result = run("mhd/blast_3d", cells(3, full_size ? 6 : 3));
  const auto expect_range = [&](const std::string &name, const std::vector<std::string> &components,
                                const double low, const double high) {
    const double most =
        report_range("magnetised blast, " + name, in_mid_plane(result, components), low, high)
            .second;
    EXPECT_NEAR(most, high, 0.3 * high) << name;
  };
  expect_range("rho", {"rho"}, 0.18, 1.51);
  expect_range("p", {"p"}, 0.1, 105.5);
  expect_range("speed", {"vx", "vy", "vz"}, 0, 6.55);
  expect_range("field", {"Bx", "By", "Bz"}, 43.7, 77.3);
}

using HardMagneticProblem = testing::TestWithParam<std::pair<std::string, Keys>>;
INSTANTIATE_TEST_SUITE_P(, HardMagneticProblem,
                         testing::Values(std::pair("mhd/blast_3d", cells(3, 2)),
                                         std::pair("mhd/strong_blast_3d", cells(3, 2)),
                                         std::pair("mhd/rotor", cells(2, 4)),
                                         std::pair("rmhd/orszag_tang", cells(2, 2))),
                         [](const auto &info) {
                           return info.param.first.substr(info.param.first.find('/') + 1);
                         });

TEST_P(HardMagneticProblem, FinishesWithPositivePressureAndNoRepair)
{
  const Result result = run(GetParam().first, full_size ? Keys() : GetParam().second);
  fmt::print("{} zones: least pressure {:.2g}, {} updates at first order, {} shortened steps, div "
             "B {:.1e}\n",
             result.cells, result.minimum.back().second, result.first_order_cells,
             result.shortened_steps, result.max_div_b.value_or(NAN));
  expect_solenoidal(result);
}
} // namespace
} // namespace wavefan::tests
