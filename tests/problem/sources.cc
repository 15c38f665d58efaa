#include <support/zone_values.h>

namespace wavefan::tests
{
namespace
{
/// A wave of density and pressure that the flow does not carry. Gravity holds its pressure, through
/// the computed density.
Keys driven_wave(const unsigned dim)
{
  const std::string names = "theta = 2*pi*(x + y + z - t); drho = 0.6*pi*cos(theta); "
                            "dp = -0.6*pi*sin(theta)";
  Keys keys{"Initial state/Definitions=" + names,
            "Initial state/rho=2 + 0.3*sin(theta)",
            "Initial state/vx=1.5",
            "Initial state/p=2 + 0.3*cos(theta)",
            "Sources/Definitions=" + names,
            "Sources/mass=0.5*drho",
            "Sources/momentum_x=1.5 * 0.5*drho",
            "Sources/energy=0.5*dp/0.4 + 1.5^2/2 * 0.5*drho",
            "Output/Compare with=initial state",
            "Time/End time=0.1",
            "Scheme/Limiter=none"};
  for (unsigned d = 0; d < dim; ++d)
    keys.push_back(fmt::format("Sources/g{}=dp / rho", "xyz"[d]));
  return keys;
}

using Sources = OnShapes;
ON_EVERY_SHAPE(Sources);

TEST_P(Sources, KeepTheDesignOrder)
{
  const Cells &cells = GetParam();
  using Pairs = std::vector<std::pair<unsigned, unsigned>>;
  for (const auto &[N, M] : cells.dim == 3 ? Pairs{{1, 1}} : Pairs{{0, 2}, {1, 3}, {3, 3}}) {
    const Keys keys = driven_wave(cells.dim) + degrees(N, M);
    const unsigned n = cells.dim == 3 ? 6 : N == 0 ? 16 : 8;
    const auto error = [&](const unsigned n_cells) {
      return run(keys + cells.periodic_box(n_cells, 0.1)).error("p").L1;
    };
    const double order = std::log2(error(n) / error(2 * n));
    report("orders with sources", cells.name, scheme_name(N, M), fmt::format("{:.2f}", order));
    EXPECT_GT(order, M + 0.7);
  }
}

using SourcesOnBlocks = OnBlockSchemes;
ON_EVERY_BLOCK_SCHEME(SourcesOnBlocks);

TEST_P(SourcesOnBlocks, KeepTheDesignOrder)
{
  const Keys &scheme = GetParam().second;
  const Keys keys = scheme + driven_wave(2) + Keys{"Mesh/Periodic=x,y"};
  const auto error = [&](const unsigned n) { return run(keys + blocks_of(2, n, 8)).error("p").L1; };
  const double order = std::log2(error(4) / error(8));
  fmt::print("order {:.2f}\n", order);
  const auto degree =
      std::ranges::find_if(scheme, [](const auto &key) { return key.starts_with("Scheme/M="); });
  EXPECT_GT(order, degree->back() - '0' + 0.7);
}

// In free fall, gravity only moves a flow: here by g t^2 / 2 = 1/8, a whole number of cells.
TEST(Gravity, OnlyMovesShocks)
{
  const Keys tube{"Mesh/Periodic=x", "Initial state/rho=if(abs(x - 0.5) < 0.25, 1, 0.125)",
                  "Initial state/p=if(abs(x - 0.5) < 0.25, 1, 0.1)", "Time/End time=0.125"};
  for (const Keys &method :
       {degrees(0, 2) + Keys{"Mesh/Cells=512"}, degrees(3, 3) + Keys{"Mesh/Cells=128"},
        degrees(0, 1) + blocks_of(1, 32, 16), degrees(0, 3) + blocks_of(1, 32, 16)}) {
    const Result still = run(tube + method);
    const Result falling = run(tube + method + Keys{"Sources/gx=16"});
    const std::size_t n = still.table.at("p").size();
    for (const auto &[variable, gain] : {std::pair("rho", 0.), {"p", 0.}, {"vx", 2.}}) {
      double mean = 0;
      for (std::size_t i = 0; i < n; ++i)
        mean += std::abs(falling.table.at(variable)[(i + n / 8) % n] - gain -
                         still.table.at(variable)[i]) /
                double(n);
      EXPECT_LT(mean, 0.01) << variable << ' ' << method[0] << ' ' << method[1];
    }
    EXPECT_LT(falling.leak("mass"), 1e-12);
    EXPECT_EQ(falling.repaired_cells, 0);
  }
}
} // namespace
} // namespace wavefan::tests
