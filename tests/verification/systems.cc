// The systems beyond the ideal gas, in two and three dimensions.

#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
void expect_design_order(const std::string &name, const std::string &variable, const Keys &keys,
                         const unsigned n)
{
  for (const auto &[N, M, finer] : {std::array{0U, 2U, 2U}, {2U, 3U, 1U}, {3U, 3U, 1U}}) {
    // Sub-cells on the coarse mesh would raise its error, and so hide a lost order.
    const Keys limiter{N > 0 ? "Scheme/Limiter=none" : "Scheme/Limiter=auto"};
    const auto result = [&, N = N, M = M](const unsigned edges) {
      return run(name, degrees(N, M) + keys + limiter +
                           Keys{fmt::format("Mesh/Constants=side={}; n={}",
                                            name == "mhd/vortex" ? 10 : 1, edges)});
    };
    const Result coarse = result(finer * n);
    const Result fine = result(2 * finer * n);
    const double order = 2 * std::log(coarse.error(variable).L2 / fine.error(variable).L2) /
                         std::log(double(fine.cells) / double(coarse.cells));
    report("orders of systems", name, scheme_name(N, M), fmt::format("{:.2f}", order));
    EXPECT_GE(order, M + 0.7) << "P" << N << "P" << M;
  }
}

TEST(DesignOrderOnTriangles, OfTheMhdVortex)
{
  expect_design_order("mhd/vortex", "Bx", {"Time/End time=2"}, 16);
}

TEST(DesignOrderOnTriangles, OfARelativisticAlfvenWave)
{
  expect_design_order("rmhd/alfven_wave", "Bz", {"Time/End time=0.5"}, 8);
}

TEST(DesignOrderOnTriangles, OfAnElasticShearWave)
{
  expect_design_order("elasticity/shear_wave", "vz", {"Time/End time=0.1"}, 8);
}

/// The mean difference in density of the cells from a profile, as a share of the mean density.
double distance_from(const std::vector<double> &at, const std::vector<double> &profile,
                     const Result &result,
                     const std::function<double(std::size_t cell)> &coordinate,
                     const std::string &variable = "rho")
{
  double difference = 0;
  double scale = 0;
  for (std::size_t c = 0; c < result.cells; ++c) {
    const double s = coordinate(c);

    const std::size_t i =
        std::lower_bound(at.begin(), at.end() - 1, s - (at[1] - at[0]) / 2) - at.begin();
    difference +=
        result.table.at("volume")[c] * std::abs(result.table.at(variable)[c] - profile[i]);
    scale += result.table.at("volume")[c] * std::abs(profile[i]);
  }
  return difference / scale;
}

TEST(VanDerWaalsExplosion, ApproachesTheRadialSolution)
{
  const Columns radial = read_columns(source_file("tests/reference/vdw_explosion.csv"));
  const auto distance = [&](const double h) {
    const Result result =
        run("euler/van_der_waals_explosion", {fmt::format("Mesh/Constants=h={}", h)});
    return distance_from(radial.at("x"), radial.at("rho"), result, [&](const std::size_t c) {
      return std::hypot(result.table.at("x")[c], result.table.at("y")[c]);
    });
  };
  const double coarse = distance(0.04);
  const double fine = distance(0.01);
  report("results",
         "van der Waals explosion on triangles of size 0.04 and 0.01: mean difference from the "
         "radial solution",
         "result", fmt::format("{:.1f}% and {:.1f}%", 100 * coarse, 100 * fine));
  EXPECT_LT(fine, 0.02);
  EXPECT_LT(fine, 0.4 * coarse);
}

TEST(OrszagTang, ApproachesTheReferenceOnTriangles)
{
  const auto distance = [](const unsigned n) {
    const Result result =
        run("mhd/orszag_tang",
            compare_with("orszag_tang") +
                Keys{fmt::format("Mesh/Constants=side=1; n={}", n), "Output/Interval=0"});
    EXPECT_EQ(result.repaired_cells, 0);
    EXPECT_LT(result.leak("energy"), 1e-12);
    return result.error("rho").L1 / result.final_totals[0].second;
  };
  const double coarse = distance(24);
  const double fine = distance(72);
  report("results",
         "Orszag-Tang on triangles, 24 and 72 edges a side: mean difference from Athena++",
         "result", fmt::format("{:.1f}% and {:.1f}%", 100 * coarse, 100 * fine));
  EXPECT_LT(fine, 0.05);
  EXPECT_LT(fine, 0.5 * coarse);
}

TEST(DivergenceCleaning, RemovesAMonopole)
{
  const Keys monopole = triangles.periodic_box(16) + Keys{"Equations/System=mhd",
                                                          "Initial state/rho=1",
                                                          "Initial state/p=1",
                                                          "Initial state/Bz=1",
                                                          "Initial state/Bx=0.1*sin(2*pi*x)",
                                                          "Scheme/M=1"};
  const auto max_div_b = [&](const double t) {
    return run(monopole + Keys{fmt::format("Time/End time={}", t)}).max_div_b.value_or(NAN);
  };
  // |div B| h = 0.2 pi sqrt(area), and the largest cell has up to twice the mean area.
  EXPECT_NEAR(max_div_b(0) / (0.2 * M_PI / std::sqrt(512.)), 1.2, 0.3);
  EXPECT_LT(max_div_b(2), 0.01 * max_div_b(0));
}

/// The cleaning speed changes each time that a shock crosses a cell, which must not pump round-off.
TEST(DivergenceCleaning, LeavesTheNormalFieldOfALongTubeUniform)
{
  const std::vector<double> B_x = run("mhd/rp6", {"Mesh/Cells=2048"}).table.at("Bx");
  EXPECT_LT(std::ranges::max(B_x) - std::ranges::min(B_x), 1e-12);
}

/// A tube whose states are given along its own axes.
struct Tube
{
  std::string name;
  Keys equations;
  std::map<std::string, std::pair<double, double>> states;
  double end_time;

  /// The state with the jump at s = 0, where `axes` are the rows of a rotation from the tube's
  /// frame.
  Keys initial_state(const std::string &s, const std::array<std::array<double, 3>, 3> &axes) const
  {
    std::map<std::string, std::pair<double, double>> turned;
    for (const auto &[variable, values] : states) {
      const bool is_tensor = variable[0] == 'c';
      if (!is_tensor && variable[0] != 'v' && variable[0] != 'B') {
        turned[variable] = values;
        continue;
      }
      for (char k = 0; k < 3; ++k) {
        std::string component = variable;
        const char first = is_tensor ? '1' : 'x';
        component[1] = char(first + k);
        turned[component].first += axes.at(k).at(variable[1] - first) * values.first;
        turned[component].second += axes.at(k).at(variable[1] - first) * values.second;
      }
    }
    Keys keys = equations + Keys{fmt::format("Time/End time={}", end_time)};
    for (const auto &[variable, values] : turned)
      keys.push_back(fmt::format("Initial state/{}=if({} < 0, {}, {})", variable, s, values.first,
                                 values.second));
    return keys;
  }
};

using ObliqueTube = testing::TestWithParam<Tube>;
INSTANTIATE_TEST_SUITE_P(
    , ObliqueTube,
    testing::Values(Tube{"burgers", {"Equations/System=burgers"}, {{"u", {-0.5, 1}}}, 0.15},
                    Tube{"euler", {}, {{"rho", {1, 0.125}}, {"p", {1, 0.1}}}, 0.1},
                    Tube{"van_der_waals",
                         {"Equations/Equation of state=van der waals"},
                         {{"rho", {2, 1}}, {"vx", {-0.6, -0.4}}, {"p", {1.5, 3}}},
                         0.1},
                    Tube{"mhd",
                         {"Equations/System=mhd", "Equations/Gamma=5/3"},
                         {{"rho", {1.7, 0.2}},
                          {"vz", {0, -1.5}},
                          {"p", {1.7, 0.2}},
                          {"Bx", {1.1, 1.1}},
                          {"By", {1, 0.79}},
                          {"Bz", {0, 0.62}}},
                         0.05},
                    Tube{"rmhd",
                         {"Equations/System=rmhd", "Equations/Gamma=5/3"},
                         {{"rho", {1.08, 1}},
                          {"vx", {0.4, -0.45}},
                          {"vy", {0.3, -0.2}},
                          {"vz", {0.2, 0.2}},
                          {"p", {0.95, 1}},
                          {"Bx", {2, 2}},
                          {"By", {0.3, -0.7}},
                          {"Bz", {0.3, 0.5}}},
                         0.2},
                    Tube{"elasticity",
                         {"Equations/System=elasticity"},
                         {{"vy", {1, 0}},
                          {"c11", {0.95, 1}},
                          {"c21", {0.05, 0}},
                          {"c22", {1, 1}},
                          {"c33", {1, 1}},
                          {"S", {0.001, 0}}},
                         0.03}),
    [](const auto &info) { return info.param.name; });

/// The tube and its reverse repeat along the diagonal of a periodic slab of distorted tetrahedra.
TEST_P(ObliqueTube, GivesTheAnswerOfALineInTetrahedra)
{
  const Tube &tube = GetParam();
  const std::string variable = tube.name == "burgers" ? "u" : "rho";
  const auto on_line = [&](const unsigned n) {
    return run(tube.initial_state("x - 0.5", {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}) +
               lines.periodic_box(n, 0) + Keys{"Equations/Velocity=1"});
  };
  const Columns converged = on_line(1000).table;
  const auto distance = [&](const Result &result, const double scale) {
    return distance_from(
        converged.at("x"), converged.at(variable), result,
        [&](const std::size_t c) {
          return std::fmod(scale * (result.table.at("x")[c] + result.table.at("y")[c]), 1.);
        },
        variable);
  };

  const double r = std::sqrt(0.5);
  const Result slab =
      run(tube.initial_state(fmt::format("-sin(2*pi * (x + y) * {})", r),
                             {{{r, -0.6 * r, 0.8 * r}, {r, 0.6 * r, -0.8 * r}, {0, 0.8, 0.6}}}) +
          tetrahedra.periodic_box(2) +
          Keys{fmt::format("Equations/Velocity={0}, {0}", r), "Mesh/Cells=48, 48, 2",
               fmt::format("Mesh/Upper corner={0}, {0}, {1}", 1 / r, 1 / r / 24)});
  const double in_slab = distance(slab, r);
  const double with_same_edge = distance(on_line(34), 1);
  report("oblique tubes", "tetrahedra over line", tube.name,
         fmt::format("{:.2f}", in_slab / with_same_edge));
  EXPECT_LT(in_slab, 1.5 * with_same_edge);
  EXPECT_EQ(slab.repaired_cells, 0);
}

TEST(Units, GaussianFieldsGiveTheSameFlow)
{
  const Result plain = run("mhd/rp3", {});
  const Result gaussian =
      run("mhd/rp3", {"Equations/Magnetic units=gaussian", "Initial state/Definitions=k = 1"});
  EXPECT_LT(largest_difference(plain.table.at("rho"), gaussian.table.at("rho")), 1e-9);
  EXPECT_NEAR(gaussian.table.at("Bx")[0], 2, 1e-12);
  EXPECT_NEAR(gaussian.error("By").L1 / plain.error("By").L1, std::sqrt(4 * M_PI), 1e-6);
}
} // namespace
} // namespace wavefan::tests
