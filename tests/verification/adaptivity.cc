#include <support/zone_values.h>

namespace wavefan::tests
{
namespace
{
/// A kind of mesh with a method.
struct Setting
{
  std::string name;
  Cells cells;
  bool has_blocks = false;

  /// The periodic unit box, with about n zones or cells a side.
  Keys box(const unsigned n) const
  {
    return has_blocks ? cells.periodic_box(std::max(n / 4, 1U), 0) +
                            Keys{"Scheme/Method=blocks", "Scheme/Blocks/Zones=8"}
                      : cells.periodic_box(n);
  }

  std::vector<Keys> schemes() const
  {
    if (!has_blocks)
      return {degrees(0, 0), degrees(0, 2), degrees(1, 2), degrees(2, 2)};
    return {block_schemes.at("conventional"), block_schemes.at("predictor_corrector"),
            block_schemes.at("fourth_order")};
  }

  unsigned n_small() const { return std::array{16U, 8U, has_blocks ? 8U : 3U}.at(cells.dim - 1); }
  Keys levels() const { return {cells.dim < 3 ? "Adaptivity/Levels=2" : "Adaptivity/Levels=1"}; }
};

using Adaptive = testing::TestWithParam<Setting>;
INSTANTIATE_TEST_SUITE_P(, Adaptive,
                         testing::Values(Setting{"lines", lines}, Setting{"triangles", triangles},
                                         Setting{"quads", quads}, Setting{"tetrahedra", tetrahedra},
                                         Setting{"hexahedra", hexahedra},
                                         Setting{"blocks_1d", lines, true},
                                         Setting{"blocks_2d", quads, true},
                                         Setting{"blocks_3d", hexahedra, true}),
                         [](const auto &info) { return info.param.name; });

/// Fine cells that jump about, whatever the solution does.
const Keys restless{
    "Adaptivity/Keep fine=sin(2*pi*x) + sin(2*pi*y) + sin(2*pi*z) > 0.9 + 3*(sin(50*t) > 0)",
    "Adaptivity/Variables=none", "Adaptivity/Interval=2"};

const Keys moving_blast{"Initial state/Definitions=inside = (x - 0.3)^2 + (y - 0.2)^2 + z^2 < 0.1",
                        "Initial state/rho=if(inside, 1, 0.125)",
                        "Initial state/p=if(inside, 1, 0.1)", "Initial state/vx=-0.5"};

/// The mesh has both grown and shrunk.
void expect_changes(const Result &result)
{
  const std::vector<double> &cells = result.history.at("cells");
  EXPECT_FALSE(std::ranges::is_sorted(cells));
  EXPECT_FALSE(std::ranges::is_sorted(cells, std::greater()));
}

TEST_P(Adaptive, ConservesThroughRefinementAndCoarsening)
{
  const Setting &setting = GetParam();
  for (const Keys &scheme : setting.schemes()) {
    SCOPED_TRACE(testing::PrintToString(scheme));
    const Result result =
        run(setting.box(setting.n_small()) + scheme + setting.levels() + restless + moving_blast +
            Keys{"Time/End time=0.2", "Output/History interval=1",
                 scheme[0] == "Scheme/N=1" || scheme[0] == "Scheme/N=2" ? "Time/CFL=auto"
                                                                        : "Time/CFL=0.3"});
    expect_sound(result);
    expect_changes(result);
  }
}

TEST_P(Adaptive, KeepsAUniformFlow)
{
  const Setting &setting = GetParam();
  for (const Keys &scheme : setting.schemes()) {
    SCOPED_TRACE(testing::PrintToString(scheme));
    const Result result =
        run(setting.box(setting.n_small()) + scheme + setting.levels() + restless +
            Keys{"Mesh/Periodic=none", "Boundary default/Type=initial state",
                 "Initial state/rho=1.4", "Initial state/vx=0.7", "Initial state/vy=-0.4",
                 "Initial state/vz=0.2", "Initial state/p=1", "Time/End time=0.2",
                 scheme[0] == "Scheme/N=0" ? "Time/CFL=0.3" : "Time/CFL=auto",
                 "Output/History interval=1", "Output/Compare with=initial state"});
    for (const auto &[name, error] : result.errors)
      EXPECT_LT(error.Linf, 1e-12) << name;
    expect_changes(result);
  }
}

TEST_P(Adaptive, LeavesAUniformFlowCoarse)
{
  const Setting &setting = GetParam();
  const Result result = run(setting.box(setting.n_small()) + setting.levels() +
                            Keys{"Initial state/rho=1", "Initial state/vx=0.7", "Initial state/p=1",
                                 "Time/Max steps=30"});
  EXPECT_EQ(std::ranges::max(result.table.at("level")), 0);
}

/// A band of fine cells sweeps over the vortex. In 3D the mesh is a slab, one cell thick.
double vortex_error(const Setting &setting, const Keys &scheme, const unsigned n)
{
  const unsigned n_cells = setting.has_blocks ? n / 8 : n;
  const double h = 10. / n_cells;
  const bool is_flat = setting.cells.dim == 2;
  // Each cell that touches the band is refined, which widens it by h. So is each that it will reach
  // before the next adaptation, so that must come soon.
  const Keys band{"Adaptivity/Levels=1", "Adaptivity/Variables=none", "Adaptivity/Interval=2",
                  fmt::format("Adaptivity/Keep fine=abs(x - 7 + 8*t) < {}", 1.75 - h / 2)};
  const Keys mesh{"Mesh/File=", fmt::format("Mesh/Cells={0},{0}{1}", n_cells, is_flat ? "" : ",1"),
                  is_flat ? "Mesh/Upper corner=10,10"
                          : fmt::format("Mesh/Upper corner=10,10,{}", h)};
  return run("euler/isentropic_vortex",
             setting.box(n) + scheme + band + mesh + Keys{"Time/End time=0.25"})
             .error("rho")
             .L2 /
         (is_flat ? 1 : std::sqrt(h));
}

TEST_P(Adaptive, HasTheDesignOrderAcrossLevels)
{
  const Setting &setting = GetParam();
  if (setting.cells.dim == 1)
    GTEST_SKIP() << "a line has no vortex";
  using Schemes = std::vector<std::array<unsigned, 3>>; // N, M and the coarser mesh
  const bool is_flat = setting.cells.dim == 2;
  const Schemes schemes =
      setting.has_blocks ? (is_flat ? Schemes{{0, 1, 64}, {0, 2, 64}, {0, 3, 64}}
                                    : Schemes{{0, 1, 32}, {0, 2, 32}})
      : is_flat          ? Schemes{{0, 2, 48}, {0, 3, 48}, {1, 3, 24}, {2, 2, 24}, {3, 3, 16}}
                         : Schemes{{0, 2, setting.cells.simplices ? 24U : 32U}, {2, 2, 16}};
  for (const auto &[N, M, n] : schemes) {
    const double order = std::log2(vortex_error(setting, degrees(N, M), n) /
                                   vortex_error(setting, degrees(N, M), 2 * n));
    report("orders across levels", setting.name, scheme_name(N, M), fmt::format("{:.2f}", order));
    EXPECT_GE(order, M + 0.7) << "P" << N << "P" << M;
  }
}

TEST_P(Adaptive, KeepsAShockInItsFinestCells)
{
  const Setting &setting = GetParam();
  const unsigned n_cells = setting.has_blocks ? 8 : 24;
  const Keys tube =
      setting.box(4) +
      Keys{"Mesh/Cells=" + std::to_string(n_cells) +
               std::string(",1,1").substr(0, 2 * setting.cells.dim - 2),
           "Mesh/Upper corner=" +
               fmt::format("1,{0:.4f},{0:.4f}", 1. / n_cells).substr(0, 7 * setting.cells.dim - 6),
           "Mesh/Periodic=none",
           "Boundary default/Type=wall",
           "Adaptivity/Levels=2",
           "Initial state/rho=if(x < 0.25, 1, 0.125)",
           "Initial state/p=if(x < 0.25, 1, 0.1)"};
  // In Sod's tube the shock moves at 1.7522, and raises the pressure to 0.303.
  for (const double time : {0.05, 0.061, 0.072}) {
    const Result result = run(tube + Keys{fmt::format("Time/End time={}", time)});
    const Columns &table = result.table;
    unsigned n_inside = 0;
    for (std::size_t i = 0; i < table.at("x").size(); ++i)
      if (table.at("p")[i] > 0.11 && table.at("p")[i] < 0.26) {
        ++n_inside;
        EXPECT_EQ(table.at("level")[i], 2);
        EXPECT_NEAR(table.at("x")[i], 0.25 + 1.7522 * time, 0.03);
      }
    EXPECT_GT(n_inside, 0);
    EXPECT_EQ(std::ranges::min(table.at("level")), 0);
  }
}

using AdaptiveBlocks = OnBlockSchemes;
ON_EVERY_BLOCK_SCHEME(AdaptiveBlocks);

TEST_P(AdaptiveBlocks, KeepAFieldLoopFreeOfDivergence)
{
  const Keys keys = GetParam().second + Keys{"Scheme/Blocks/Zones=8", "Mesh/Cells=4,2",
                                             "Time/End time=0.25", "Output/History interval=1"};
  const Result fine = run("mhd/field_loop", keys + Keys{"Mesh/Refinements=2"});
  const Result coarse = run("mhd/field_loop", keys);
  const Result result =
      run("mhd/field_loop", keys + Keys{"Adaptivity/Levels=2", "Adaptivity/Variables=none",
                                        "Adaptivity/Keep fine=(x - 0.6 + 2*t)^2 + y^2 < 0.02"});
  expect_sound(result);
  expect_changes(result);
  EXPECT_LT(result.max_div_b.value_or(1), 1e-12);

  const auto field_energy = [](const Result &of) {
    double sum = 0;
    for (std::size_t i = 0; i < of.table.at("Bx").size(); ++i)
      sum +=
          of.table.at("volume")[i] * (square(of.table.at("Bx")[i]) + square(of.table.at("By")[i]));
    return sum;
  };
  EXPECT_GT(field_energy(result), field_energy(coarse));
  EXPECT_LT(field_energy(result), field_energy(fine));
}

TEST_P(AdaptiveBlocks, KeepAFieldFreeOfDivergenceIn3D)
{
  const Result result =
      run(blocks_of(3, 2, 8) + GetParam().second + restless + moving_blast +
          Keys{"Mesh/Periodic=x,y", "Mesh/Upper corner=1,1,0.8", "Boundary default/Type=wall",
               "Equations/System=mhd", "Adaptivity/Levels=1", "Time/End time=0.2",
               "Initial state/Bx=0.3 + 0.1*sin(2*pi*x)", "Output/History interval=1",
               "Initial state/Ax=0.03*sin(2*pi*y)*sin(pi*z/0.8)",
               "Initial state/Az=0.05*max(0.4 - sqrt((x - 0.5)^2 + (y - 0.5)^2), 0)"});
  expect_sound(result);
  expect_changes(result);
  EXPECT_LT(result.max_div_b.value_or(1), 1e-12);
}

TEST(Adaptivity, HasTheDesignOrderWithAField)
{
  const std::string vortex =
      "Initial state/Definitions=X = x - t; Y = y - t; f = exp((1 - X^2 - Y^2)/2) / (2*pi)";
  for (const unsigned M : {1, 2, 3}) {
    const auto error = [&](const unsigned n) {
      return run("mhd/vortex_on_blocks",
                 degrees(0, M) + Keys{fmt::format("Mesh/Cells={0},{0}", n), "Scheme/Blocks/Zones=8",
                                      "Scheme/Blocks/Slopes=weno", "Mesh/Lower corner=-7.5,-7.5",
                                      "Mesh/Upper corner=7.5,7.5", "Adaptivity/Interval=2", vortex,
                                      "Adaptivity/Levels=1", "Adaptivity/Variables=none",
                                      "Time/End time=0.25",
                                      "Adaptivity/Keep fine=abs(x - 2 + 8*t) < 1.25"})
          .error("Bx")
          .L1;
    };
    const double order = std::log2(error(10) / error(20));
    fmt::print("M = {}: order {:.2f} in Bx\n", M, order);
    EXPECT_GE(order, M + 0.7);
  }
}

TEST(Adaptivity, ImprovesTheTubesOfEverySystem)
{
  for (const auto &[name, reference, variable] : {std::tuple("euler/rp1", "euler_rp1", "rho"),
                                                  {"mhd/rp3", "mhd_rp3", "rho"},
                                                  {"rmhd/rp1", "rmhd_rp1", "rho"},
                                                  {"elasticity/rp1", "elasticity_rp1", "vx"},
                                                  {"burgers/sonic_fan", "", "u"}})
    for (const auto &[label, method] : {std::pair("P0P2", degrees(0, 2) + Keys{"Mesh/Cells=32"}),
                                        {"P2P2", degrees(2, 2) + Keys{"Mesh/Cells=16"}},
                                        {"blocks", degrees(0, 1) + blocks_of(1, 4, 8)}}) {
      SCOPED_TRACE(fmt::format("{} {}", name, label));
      const Keys keys =
          method + Keys{"Scheme/Flux=auto", "Time/CFL=auto"} +
          (*reference != 0 ? compare_with(reference) : Keys{"Initial state/u=if(x < 0, 1, 0)"});
      const Result adaptive = run(name, keys + Keys{"Adaptivity/Levels=3"});
      const Result uniform = run(name, keys + Keys{"Mesh/Refinements=3"});
      report("adaptive tubes", name, label,
             fmt::format("{:.2f} in {:.2f}",
                         adaptive.error(variable).L1 / uniform.error(variable).L1,
                         double(adaptive.cell_updates) / double(uniform.cell_updates)));
      EXPECT_LT(adaptive.error(variable).L1, 1.3 * uniform.error(variable).L1);
      EXPECT_LT(adaptive.cell_updates, uniform.cell_updates);
      EXPECT_EQ(adaptive.repaired_cells, 0);
    }
}

using AdaptiveBlast = testing::TestWithParam<std::pair<std::string, Keys>>;
INSTANTIATE_TEST_SUITE_P(
    , AdaptiveBlast,
    testing::Values(std::pair("quads", Keys{"Mesh/Cells=24,24"}),
                    std::pair("triangles", Keys{"Mesh/Cells=16,16", "Mesh/Cell shape=simplex"}),
                    std::pair("blocks", Keys{"Mesh/Cells=6,6", "Scheme/Method=blocks",
                                             "Scheme/Blocks/Zones=8"})),
    [](const auto &info) { return info.param.first; });

TEST_P(AdaptiveBlast, HasTheErrorOfTheFinestMeshForAThirdOfItsWork)
{
  // Local steps would spare the uniform mesh most of its work in the cold gas.
  const Keys keys =
      GetParam().second + compare_with("adaptive_blast") + Keys{"Time/Local steps=false"};
  const Result adaptive = run("euler/adaptive_blast", keys);
  const Result uniform =
      run("euler/adaptive_blast", keys + Keys{"Adaptivity/Levels=0", "Mesh/Refinements=3"});
  expect_sound(adaptive);
  EXPECT_LT(adaptive.error("rho").L1, 1.2 * uniform.error("rho").L1);
  EXPECT_LT(3 * adaptive.cell_updates, uniform.cell_updates);

  // The shock has passed through all of this disc in cells of level 3.
  const Columns &table = adaptive.table;
  double coarsened = 0;
  for (std::size_t i = 0; i < table.at("x").size(); ++i)
    if (std::hypot(table.at("x")[i], table.at("y")[i]) < 0.3 && table.at("level")[i] < 3)
      coarsened += table.at("volume")[i];
  EXPECT_GT(coarsened, 0.25 * M_PI * square(0.3));
}

TEST(Adaptivity, StaysBelowItsCapAndStillFollowsTheShock)
{
  for (const Keys &method : {Keys{"Mesh/Cells=16,16", "Adaptivity/Max cells=1500"},
                             Keys{"Mesh/Cells=4,4", "Scheme/Method=blocks", "Scheme/Blocks/Zones=8",
                                  "Adaptivity/Max cells=9000"}}) {
    const double cap = std::stod(method.back().substr(method.back().find('=') + 1));
    const Keys keys = method + Keys{"Time/End time=0.2", "Output/History interval=1"};
    const Result capped = run("euler/adaptive_blast", keys);
    expect_sound(capped);
    EXPECT_LE(std::ranges::max(capped.history.at("cells")), cap);
    EXPECT_GE(std::ranges::max(capped.table.at("level")), 1);
    EXPECT_GT(run("euler/adaptive_blast", keys + Keys{"Adaptivity/Max cells=0"}).cells, cap);
  }
}

TEST(Adaptivity, KeepsItsRoughestCellsFineUnderATightCap)
{
  const Result result =
      run("euler/adaptive_blast",
          {"Mesh/Cells=24,24", "Adaptivity/Levels=1", "Adaptivity/Max cells=800",
           "Adaptivity/Interval=4", "Time/End time=0.2", "Output/History interval=1"});
  expect_sound(result);
  EXPECT_LE(std::ranges::max(result.history.at("cells")), 800);
  EXPECT_GT(std::ranges::min(result.history.at("cells")), 24 * 24);
}

TEST(Adaptivity, FindsASpotThatTheStartingMeshMisses)
{
  const Keys spot{"Initial state/rho=1", "Boundary default/Type=wall", "Time/End time=0",
                  "Initial state/p=if((x - 0.25)^2 + (y - 0.5)^2 < 0.004^2, 1e5, 1)"};
  const double energy = (1 + 1e5 * M_PI * 0.004 * 0.004) / 0.4;
  for (const Keys &mesh : {quads.box(8, 0), triangles.box(8, 0), blocks_of(2, 1, 8)}) {
    EXPECT_NEAR(run(mesh + spot).final_totals.back().second, 1 / 0.4, 1e-12);
    EXPECT_NEAR(run(mesh + spot + Keys{"Adaptivity/Levels=8"}).final_totals.back().second / energy,
                1, 0.03);
  }
}

TEST(Adaptivity, WatchesTheChosenVariables)
{
  const Keys keys{"Mesh/Cells=32",
                  "Boundary default/Type=wall",
                  "Time/End time=0",
                  "Adaptivity/Levels=2",
                  "Initial state/rho=if(x < 0.25, 1, 2)",
                  "Initial state/p=if(x < 0.75, 1, 2)"};
  for (const auto &[variable, jump] : {std::pair("rho", 0.25), {"P", 0.75}}) {
    const Columns table = run(keys + Keys{std::string("Adaptivity/Variables=") + variable}).table;
    EXPECT_EQ(std::ranges::max(table.at("level")), 2);
    for (std::size_t i = 0; i < table.at("x").size(); ++i)
      EXPECT_TRUE(table.at("level")[i] < 2 || std::abs(table.at("x")[i] - jump) < 0.25);
  }
}
} // namespace
} // namespace wavefan::tests
