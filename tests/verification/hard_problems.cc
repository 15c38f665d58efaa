// Problems that high-order schemes tend to die of, with no key set but the degrees. The meshes are
// coarse, and the schemes few, unless WAVEFAN_FULL_SIZE is set.

#include <support/zone_values.h>

namespace wavefan::tests
{
namespace
{
using Degrees = std::pair<unsigned, unsigned>;

std::vector<Degrees> degrees_among(const std::vector<Degrees> &usual)
{
  std::vector<Degrees> all;
  for (unsigned M = 1; M <= 5; ++M)
    for (unsigned N = 0; N <= M; ++N)
      all.emplace_back(N, M);
  return full_size ? all : usual;
}

void expect_to_survive(const std::string &name, const Keys &keys)
{
  SCOPED_TRACE(fmt::format("{} {}", name, fmt::join(keys, " ")));
  expect_sound(run(name, keys + Keys{"Output/Compare with=none"}));
}

void expect_blocks_to_survive(const std::string &name, const Keys &mesh)
{
  for (unsigned M = 1; M <= 3; ++M)
    expect_to_survive(name,
                      mesh + degrees(0, M) + Keys{"Scheme/Method=blocks", "Scheme/Blocks/Zones=5"});
}

std::string file_name(const testing::TestParamInfo<std::string> &info)
{
  std::string name = info.param;
  std::ranges::replace(name, '/', '_');
  return name;
}

using HardTube = testing::TestWithParam<std::string>;
INSTANTIATE_TEST_SUITE_P(, HardTube,
                         testing::Values("rp1", "rp2", "rp3", "rp4", "rp5", "rp6",
                                         "strong_rarefaction", "extreme_tube",
                                         "interacting_blasts"),
                         file_name);

TEST_P(HardTube, FinishesAtEveryOrder)
{
  for (unsigned M = 0; M <= 5; ++M)
    for (unsigned N = 0; N <= M; ++N)
      expect_to_survive("euler/" + GetParam(), degrees(N, M) + Keys{"Mesh/Cells=47"});
  expect_blocks_to_survive("euler/" + GetParam(), {"Mesh/Cells=47"});
}

/// A case, and its mesh of simplices and of hypercubes.
struct HardCase
{
  std::string name;
  Keys simplices, hypercubes;
};

HardCase in_a_box(const std::string &name, const std::string &cells)
{
  return {name, {"Mesh/Cells=" + cells, "Mesh/Cell shape=simplex"}, {"Mesh/Cells=" + cells}};
}

HardCase from_a_script(const std::string &name, const std::string &size)
{
  return {name, {"Mesh/Constants=" + size}, {"Mesh/Constants=squares=1;" + size}};
}

using HardFlow = testing::TestWithParam<HardCase>;
INSTANTIATE_TEST_SUITE_P(, HardFlow,
                         testing::Values(in_a_box("sedov_2d", "12, 12"),
                                         in_a_box("sedov_3d", "4, 4, 4"), in_a_box("jet", "20, 20"),
                                         from_a_script("diffraction", "h=1"),
                                         from_a_script("double_mach_reflection", "n=1")),
                         [](const auto &info) { return info.param.name; });

TEST_P(HardFlow, FinishesOnSimplicesHypercubesAndBlocks)
{
  const auto &[name, simplices, hypercubes] = GetParam();
  const bool is_3d = name == "sedov_3d";
  const Keys energy_in_a_cell{is_3d ? "Initial state/Definitions=energy = 0.851072; a = 0.3"
                              : name == "sedov_2d"
                                  ? "Initial state/Definitions=energy = 0.979264; a = 0.1"
                                  : "Scheme/Limiter=auto"};
  for (const auto &[N, M] :
       degrees_among({{0, 2}, {0, 5}, {1, 3}, {2, 2}, is_3d ? Degrees{3, 3} : Degrees{5, 5}}))
    for (const Keys &mesh : {simplices, hypercubes})
      expect_to_survive("euler/" + name, mesh + energy_in_a_cell + degrees(N, M));
  expect_blocks_to_survive("euler/" + name, hypercubes + energy_in_a_cell);
}

TEST(Sedov, PutsTheShockAtTheRightRadius)
{
  for (const Cells &cells : {triangles, quads}) {
    const Result result = run("euler/sedov_2d", cells.box(24, 0) + degrees(2, 2));
    const Columns &t = result.table;
    double moment = 0;
    double mass = 0;
    for (std::size_t i = 0; i < result.cells; ++i)
      if (const double r = std::hypot(t.at("x")[i], t.at("y")[i]); r > 1.05)
        EXPECT_NEAR(t.at("rho")[i], 1, 0.01) << r;
      else if (t.at("rho")[i] > 3.5) {
        moment += r;
        ++mass;
      }
    EXPECT_NEAR(moment / mass, 0.97, 0.02) << "the shell lies just inside r = 1";
  }
}

using OtherSystem = testing::TestWithParam<std::string>;
INSTANTIATE_TEST_SUITE_P(, OtherSystem,
                         testing::Values("mhd/rp1a", "mhd/rp1b", "mhd/rp2", "mhd/rp3", "mhd/rp4",
                                         "mhd/rp5", "mhd/rp6", "mhd/rp7", "mhd/brio_wu",
                                         "mhd/seven_waves", "mhd/switch_on_shock", "rmhd/rp0a",
                                         "rmhd/rp0b", "rmhd/rp1", "rmhd/rp2", "rmhd/rp3",
                                         "rmhd/rp4", "rmhd/shear", "elasticity/rp0",
                                         "elasticity/rp1", "elasticity/rp2",
                                         "euler/van_der_waals_rp0", "euler/van_der_waals_rp1",
                                         "euler/van_der_waals_rp2", "mhd/rotor", "mhd/blast_3d"),
                         file_name);

TEST_P(OtherSystem, FinishesWithSubcells)
{
  const std::string &name = GetParam();
  const Keys mesh{name == "mhd/rotor" ? "Mesh/Cells=24, 24"
                  : name == "mhd/blast_3d"
                      ? (full_size ? "Mesh/Cells=16, 16, 16" : "Mesh/Cells=8, 8, 8")
                  : name.starts_with("euler") ? "Mesh/Cells=30, 3"
                                              : "Mesh/Cells=60"};
  for (const auto &[N, M] : {Degrees{2, 2}, {1, 3}})
    expect_to_survive(name, mesh + degrees(N, M) + Keys{"Scheme/Method=pnpm"});
}

/// Athena++ has an error of 2.14e-3 on 256 zones.
TEST(Sharpness, OfSodsTubeWithP3P3On64Cells)
{
  const Keys keys = degrees(3, 3) + Keys{"Mesh/Cells=64", "Output/Compare with=exact riemann"};
  const Result result = run("euler/sod", keys);
  report("results", "Sod's tube with P3P3 on 64 cells: L1 error", "result",
         fmt::format("{:.2e}", result.error("rho").L1));
  EXPECT_LT(result.error("rho").L1, 2.14e-3);
}

/// The five waves behind the shock, against a converged solution.
TEST(Sharpness, OfShuAndOshersWaves)
{
  const auto swing = [](const std::vector<double> &rho) {
    double variation = 0;
    for (std::size_t i = 111; i < 144; ++i) // from x = 0.55 to 2.2
      variation += abs(rho[i] - rho[i - 1]);
    return variation;
  };
  const std::vector<double> fine =
      run("euler/shu_osher", degrees(0, 2) + Keys{"Scheme/Method=blocks", "Mesh/Cells=200"})
          .table.at("rho");
  std::vector<double> converged(200);
  for (std::size_t i = 0; i < fine.size(); ++i)
    converged[i / 16] += fine[i] / 16;

  const double kept =
      swing(run("euler/shu_osher", {"Mesh/Cells=200"}).table.at("rho")) / swing(converged);
  report("results",
         "Shu and Osher's waves with P3P3 on 200 cells: share of the converged variation", "result",
         fmt::format("{:.1f}%", 100 * kept));
  EXPECT_NEAR(kept, 1, 0.1);
}

/// The largest difference in density across the channel, near the shock.
double odd_even_difference(const Keys &keys)
{
  const ZoneValues rho(run("euler/odd_even", keys).table, "rho");
  double largest = 0;
  rho.box.for_each([&](const Index3 &cell) {
    if (cell[1] > 0 && 5 * cell[0] > 4 * rho.box.length(0))
      largest = max(largest, abs(rho(cell) - rho({cell[0], cell[1] - 1, 0})));
  });
  fmt::print("{}: {:.1e}\n", fmt::join(keys, " "), largest);
  return largest;
}

TEST(Carbuncle, DoesNotGrowWithTheDefaultFlux)
{
  constexpr double initial = 2e-3 * 1.4 * 216 / 41;
  const auto channel = [](const unsigned length, const unsigned width, const unsigned zones) {
    return Keys{fmt::format("Mesh/Upper corner={}, {}", length, width),
                fmt::format("Mesh/Cells={}, {}", length / zones, width / zones),
                fmt::format("Time/End time={}", 0.16 * length - 1)};
  };
  const unsigned length = full_size ? 800 : 200;
  const unsigned width = full_size ? 20 : 10;
  const Keys blocks =
      channel(length, width, 10) + Keys{"Scheme/Method=blocks", "Scheme/Blocks/Zones=10"};
  // Beside walls the one-sided stencils of P1P3 leave a steady bend, which would hide the rows.
  const Keys between_no_walls = channel(length, 4, 1) + Keys{"Mesh/Periodic=y"};
  for (const Keys &scheme :
       {channel(length, width, 1) + degrees(0, 0), channel(length, width, 1) + degrees(0, 2),
        between_no_walls + degrees(1, 3), channel(length, 4, 1) + degrees(2, 2),
        blocks + Keys{"Scheme/Blocks/Vertex solver=none"}}) {
    EXPECT_LT(odd_even_difference(scheme), initial);
    EXPECT_GT(odd_even_difference(scheme + Keys{"Scheme/Flux=hllc"}), 10 * initial);
  }
  EXPECT_LT(odd_even_difference(blocks + Keys{"Scheme/Blocks/Vertex solver=music"}), initial);
}
} // namespace
} // namespace wavefan::tests
