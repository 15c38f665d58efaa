// The problems of Balsara (2012) and Balsara & Nkonga (2017). The slowest run on fewer zones, or
// for a shorter time, unless WAVEFAN_FULL_SIZE is set.

#include <support/zone_values.h>

#include <complex>
#include <numbers>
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

void expect_solenoidal(const Result &result)
{
  expect_sound(result);
  EXPECT_LT(result.max_div_b.value_or(0), 1e-12);
}

/// A row of Table I or II, for 64, 128 and 256 zones a side.
struct VortexRow
{
  std::string system;
  unsigned M;
  std::array<double, 3> L1, Linf;
};

using VortexOnBlocks = testing::TestWithParam<VortexRow>;
INSTANTIATE_TEST_SUITE_P(
    , VortexOnBlocks,
    testing::Values(
        VortexRow{"euler", 1, {7.5493e-4, 1.5086e-4, 3.1994e-5}, {1.3944e-2, 2.9161e-3, 5.9727e-4}},
        VortexRow{"euler", 2, {5.4996e-4, 8.0649e-5, 1.0361e-5}, {9.5739e-3, 1.3067e-3, 1.7063e-4}},
        VortexRow{"euler", 3, {4.7883e-4, 2.5250e-5, 1.0724e-6}, {3.2613e-2, 1.6253e-3, 7.9549e-5}},
        VortexRow{"mhd", 1, {3.1447e-3, 7.8041e-4, 1.9452e-4}, {2.5112e-2, 6.0608e-3, 1.5432e-3}},
        VortexRow{"mhd", 2, {5.2781e-4, 6.3890e-5, 7.8487e-6}, {1.0549e-2, 1.6369e-3, 2.7012e-4}},
        VortexRow{"mhd", 3, {4.5538e-4, 2.3059e-5, 1.3014e-6}, {3.0456e-2, 1.4159e-3, 6.2495e-5}}),
    [](const auto &info) {
      return fmt::format("{}_order_{}", info.param.system, info.param.M + 1);
    });

TEST_P(VortexOnBlocks, HasThePapersErrorsAndTheDesignOrder)
{
  const auto &[system, M, L1, Linf] = GetParam();
  const double unit = system == "mhd" ? 1 / std::sqrt(4 * std::numbers::pi) : 1; // from Gaussian
  const int side = M == 3 ? 20 : 10;
  Keys keys = degree(M) + Keys{"Scheme/Blocks/Slopes=weno", "Scheme/Blocks/Zones=32"};
  if (side == 20)
    keys =
        keys + Keys{"Mesh/Lower corner=-10, -10", "Mesh/Upper corner=10, 10", "Time/End time=20",
                    "Initial state/Definitions=X = x; Y = y; f = exp((1 - x^2 - y^2)/2) / (2*pi); "
                    "theta = 1 - 25*f^2/7"};

  std::vector<double> errors;
  // In the large box, 64 zones are too few for the gas's vortex to show an order.
  for (unsigned i = 0; i < (full_size || (system == "euler" && side == 20) ? 3 : 2); ++i) {
    const Result result = run(system + "/vortex_on_blocks", keys + cells(2, 2U << i));
    const ErrorNorms error = result.error(system == "mhd" ? "Bx" : "rho");
    errors.push_back(error.L1 / (side * side));
    fmt::print("{} zones: L1 {:.2e} ({:.2f} of the paper's), Linf {:.2e} ({:.2f})\n", 64 << i,
               errors[i], errors[i] / (unit * L1[i]), error.Linf, error.Linf / (unit * Linf[i]));
    EXPECT_LT(errors[i], 1.5 * unit * L1[i]);
    EXPECT_LT(error.Linf, 1.5 * unit * Linf[i]);
    expect_solenoidal(result);
  }
  const double order = std::log2(errors[errors.size() - 2] / errors.back());
  fmt::print("order {:.2f}\n", order);
  EXPECT_GT(order, M + 0.7);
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

/// The magnetic energy, and how evenly it lies round the origin: 1 for a circle.
struct Loop
{
  double energy = 0;
  double roundness;

  explicit Loop(const Result &result)
  {
    // The moments that vanish for a round loop, over the one that does not.
    std::array<std::complex<double>, 5> moments{};
    const Columns &t = result.table;
    for (std::size_t i = 0; i < result.cells; ++i) {
      const double B2 = std::norm(std::complex(t.at("Bx")[i], t.at("By")[i]));
      const std::complex z(t.at("x")[i], t.at("y")[i]);
      energy += B2;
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
  const auto share_kept = [&](const Keys &keys) {
    const Result result = run("mhd/field_loop", keys);
    const Loop loop(result);
    fmt::print("{}: {:.3f} of the energy, roundness {:.3f}\n", fmt::join(keys, " "),
               loop.energy / initial, loop.roundness);
    EXPECT_GT(loop.roundness, 0.95);
    expect_solenoidal(result);
    return loop.energy / initial;
  };
  const double second_order = share_kept(degree(1));
  EXPECT_GT(second_order, 0.79);
  EXPECT_GT(share_kept(degree(2)), second_order);
  EXPECT_GT(share_kept({"Scheme/Blocks/Vertex solver=none"}), 0.79);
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
  fmt::print("mean difference {:.2f}%\n", 100 * size(differences) / size(reference.all));
  EXPECT_LT(size(differences), 0.02 * size(reference.all));
  expect_solenoidal(result);
}

TEST(PredictorCorrector, RunsBothRiemannProblemsAtACflOf09)
{
  for (const auto &[name, low, high] :
       {std::tuple("first", 0.531, 1.71), {"second", 0.137, 1.75}}) {
    const Result result = run(std::string("euler/riemann_2d_") + name, {"Time/CFL=0.9"});
    const auto [least, most] = std::ranges::minmax(result.table.at("rho"));
    fmt::print("{}: density from {:.3f} to {:.3f}\n", name, least, most);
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
  const auto anisotropy = [](const Keys &keys) {
    const Result result = run("euler/blast_3d", keys + cells(3, full_size ? 4 : 3));
    const ZoneValues rho(result.table, "rho");
    const auto [r_axis, peak_axis] = shock_along(rho, {1, 0, 0});
    const auto [r_diagonal, peak_diagonal] = shock_along(rho, {1, 1, 1});
    fmt::print("{}: axis over diagonal: radius {:+.2f}%, peak density {:+.1f}%\n",
               fmt::join(keys, " "), 100 * (r_axis / r_diagonal - 1),
               100 * (peak_axis / peak_diagonal - 1));
    EXPECT_EQ(result.shortened_steps, 0);
    expect_solenoidal(result);
    return abs(r_axis / r_diagonal - 1);
  };
  EXPECT_LT(anisotropy({"Time/CFL=0.6"}), 0.03);
  EXPECT_LT(anisotropy({"Time/CFL=0.3", "Scheme/Blocks/Vertex solver=none"}), 0.03);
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

using AlfvenDecay = testing::TestWithParam<std::tuple<std::string, unsigned>>;
INSTANTIATE_TEST_SUITE_P(, AlfvenDecay,
                         testing::Combine(testing::Values("mhd", "rmhd"), testing::Values(1, 2)),
                         [](const auto &info) {
                           return fmt::format("{}_order_{}", std::get<0>(info.param),
                                              std::get<1>(info.param) + 1);
                         });

TEST_P(AlfvenDecay, IsClearlySlowerWithTheInnerWaves)
{
  const auto &[system, M] = GetParam();
  const Keys keys = degree(M) + Keys{"Scheme/Blocks/Slopes=weno"} +
                    (full_size ? Keys() : Keys{"Time/End time=5"});
  const auto amplitude = [&, name = system + "/alfven_decay"](const Keys &more) {
    const Result result = run(name, keys + more);
    expect_solenoidal(result);
    const std::vector<double> &vz = result.table.at("vz");
    return sqrt(std::inner_product(vz.begin(), vz.end(), vz.begin(), 0.));
  };
  const double initial = amplitude({"Time/End time=0"});
  const auto decay = [&](const Keys &solvers) { return std::log(initial / amplitude(solvers)); };
  const double complete = decay({"Scheme/Flux=hlli", "Scheme/Blocks/Vertex solver=music"});
  const double plain = decay({"Scheme/Flux=hll", "Scheme/Blocks/Vertex solver=hll"});
  fmt::print("amplitude left: {:.3g} with hlli and music; {:.3g} with hll, which decays {:.1f} "
             "times as fast\n",
             std::exp(-complete), std::exp(-plain), plain / complete);
  EXPECT_GT(complete, 0);
  EXPECT_GT(plain, 2 * complete);
}
} // namespace
} // namespace wavefan::tests
