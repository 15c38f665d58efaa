// The papers' tables of errors. Their finest meshes run only if WAVEFAN_FULL_SIZE is set.

#include <support/zone_values.h>

#include <numbers>

namespace wavefan::tests
{
namespace
{
std::string beside(const double ours, const double paper)
{
  return fmt::format("{:.2e} ({:.2e})", ours, paper);
}

/// A row of Table 5 or 6 of Dumbser & Toro (2011).
struct RowOnTriangles
{
  unsigned N, M;
  std::string flux;
  std::map<unsigned, double> L2; ///< by the edges along a side
  unsigned must_beat;            ///< elsewhere the paper's unknown meshes leave a factor of 2
};

using VortexOnTriangles = testing::TestWithParam<RowOnTriangles>;
INSTANTIATE_TEST_SUITE_P(
    , VortexOnTriangles,
    testing::Values(
        RowOnTriangles{
            0, 2, "rusanov", {{24, 1.93e-1}, {32, 9.82e-2}, {64, 1.89e-2}, {128, 2.79e-3}}, 64},
        RowOnTriangles{
            0, 2, "osher", {{24, 9.28e-2}, {32, 4.68e-2}, {64, 8.41e-3}, {128, 1.16e-3}}, 64},
        RowOnTriangles{
            2, 3, "osher", {{16, 3.79e-3}, {24, 7.73e-4}, {32, 2.15e-4}, {64, 1.32e-5}}, 32},
        RowOnTriangles{
            3, 5, "osher", {{8, 8.43e-3}, {16, 2.11e-4}, {24, 1.79e-5}, {32, 3.00e-6}}, 24}),
    [](const auto &info) {
      return scheme_name(info.param.N, info.param.M) + '_' + info.param.flux;
    });

TEST_P(VortexOnTriangles, HasThePapersErrors)
{
  const auto &[N, M, flux, L2, must_beat] = GetParam();
  for (const auto &[n, paper] : L2) {
    if (n != must_beat && !full_size)
      continue;
    const Keys keys{"Scheme/Flux=" + flux, fmt::format("Mesh/Constants=n={}", n)};
    const double error = run("euler/isentropic_vortex", degrees(N, M) + keys).error("rho").L2;
    report(N == 0 ? "table 5" : "table 6", N == 0 ? flux : scheme_name(N, M), std::to_string(n),
           beside(error, paper));
    EXPECT_LT(error, n == must_beat ? paper : 2 * paper) << n;
  }
}

/// A row of Table I or II of Balsara & Nkonga (2017), for 64 to 512 zones a side.
struct RowOnBlocks
{
  std::string system;
  unsigned M;
  std::array<double, 4> L1, Linf;
};

// clang-format off
const std::vector<RowOnBlocks> rows_on_blocks{
  {"euler", 1, {7.5493e-4, 1.5086e-4, 3.1994e-5, 7.4763e-6}, {1.3944e-2, 2.9161e-3, 5.9727e-4, 1.2859e-4}},
  {"euler", 2, {5.4996e-4, 8.0649e-5, 1.0361e-5, 1.3157e-6}, {9.5739e-3, 1.3067e-3, 1.7063e-4, 2.1673e-5}},
  {"euler", 3, {4.7883e-4, 2.5250e-5, 1.0724e-6, 7.9390e-8}, {3.2613e-2, 1.6253e-3, 7.9549e-5, 4.2003e-6}},
  {"mhd",   1, {3.1447e-3, 7.8041e-4, 1.9452e-4, 4.8703e-5}, {2.5112e-2, 6.0608e-3, 1.5432e-3, 3.8818e-4}},
  {"mhd",   2, {5.2781e-4, 6.3890e-5, 7.8487e-6, 1.0024e-6}, {1.0549e-2, 1.6369e-3, 2.7012e-4, 5.0893e-5}},
  {"mhd",   3, {4.5538e-4, 2.3059e-5, 1.3014e-6, 7.5300e-8}, {3.0456e-2, 1.4159e-3, 6.2495e-5, 3.6479e-6}}};
// clang-format on

using VortexOnBlocks = testing::TestWithParam<RowOnBlocks>;
INSTANTIATE_TEST_SUITE_P(, VortexOnBlocks, testing::ValuesIn(rows_on_blocks), [](const auto &info) {
  return fmt::format("{}_order_{}", info.param.system, info.param.M + 1);
});

TEST_P(VortexOnBlocks, HasThePapersErrorsAndTheDesignOrder)
{
  const auto &[system, M, L1, Linf] = GetParam();
  const bool is_mhd = system == "mhd";
  const double unit = is_mhd ? 1 / std::sqrt(4 * std::numbers::pi) : 1; // from Gaussian
  const double area = M == 3 ? 400 : 100;
  const std::string name = system + (M == 3 ? "/vortex_in_large_box" : "/vortex_on_blocks");
  const std::string table = is_mhd ? "table II" : "table I";

  std::vector<double> errors;
  for (unsigned i = 0; i < (full_size ? 4 : 2); ++i) {
    const Result result =
        run(name, degrees(0, M) + blocks_of(2, 2U << i, 32) + Keys{"Scheme/Blocks/Slopes=weno"});
    const ErrorNorms error = result.error(is_mhd ? "Bx" : "rho");
    errors.push_back(error.L1 / area);
    const std::string zones = fmt::format("{}²", 64 << i);
    report(table, fmt::format("order {}, L1", M + 1), zones, beside(errors[i], unit * L1[i]));
    report(table, fmt::format("order {}, Linf", M + 1), zones, beside(error.Linf, unit * Linf[i]));
    EXPECT_LT(errors[i], 1.5 * unit * L1[i]);
    EXPECT_LT(error.Linf, 1.5 * unit * Linf[i]);
    expect_solenoidal(result);
  }
  // In the large box, 64 zones are too few for the gas's vortex to show an order.
  if (full_size || is_mhd || M < 3) {
    EXPECT_GT(std::log2(errors[errors.size() - 2] / errors.back()), M + 0.7);
  }
}
} // namespace
} // namespace wavefan::tests
