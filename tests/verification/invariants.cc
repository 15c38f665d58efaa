#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
const Keys uniform_flow{"Initial state/rho=1.4", "Initial state/vx=0.6",
                        "Initial state/vy=-0.4", "Initial state/vz=0.3",
                        "Initial state/p=1",     "Output/Compare with=initial state"};

void for_all_degrees(const std::function<void(unsigned N, unsigned M)> &check)
{
  for (unsigned M = 0; M <= 5; ++M)
    for (unsigned N = 0; N <= M; ++N) {
      SCOPED_TRACE(fmt::format("P{}P{}", N, M));
      check(N, M);
    }
}

using EveryScheme = OnShapes;
ON_EVERY_SHAPE(EveryScheme);

TEST_P(EveryScheme, KeepsAUniformFlowUniform)
{
  for_all_degrees([](const unsigned N, const unsigned M) {
    const Result result = run(GetParam().periodic_box(GetParam().dim == 3 ? 2 : 6) + degrees(N, M) +
                              uniform_flow + for_steps(20));
    for (const char *variable : {"rho", "vx", "vy", "vz", "p"})
      EXPECT_LT(result.error(variable).Linf, 1e-12) << variable;
  });
}

TEST_P(EveryScheme, KeepsMassAndEnergyInAClosedBox)
{
  for_all_degrees([](const unsigned N, const unsigned M) {
    const Result result = run(
        GetParam().box(GetParam().dim == 3 ? 2 : 6) + degrees(N, M) + for_steps(20) +
        Keys{"Initial state/rho=1 + 0.2*x*y + 0.1*z", "Initial state/p=1 + 0.3*cos(3*x + y - z)",
             "Initial state/vx=0.1*y", "Boundary default/Type=wall"});
    for (const std::size_t total : {0, 4}) {
      EXPECT_NEAR(result.final_totals[total].second / result.initial_totals[total].second, 1,
                  1e-12);
      EXPECT_NEAR(result.outflow[total].second, 0, 1e-12);
    }
  });
}

/// The mesh is another than those on which the steps were measured.
TEST_P(EveryScheme, DampsNoiseAtTheDefaultStep)
{
  for_all_degrees([](const unsigned N, const unsigned M) {
    const Cells &cells = GetParam();
    const Keys noisy_flow =
        cells.periodic_box(std::array{31U, 7U, N == 0 ? 3U : 2U}.at(cells.dim - 1), 0.15) +
        degrees(N, M) + uniform_flow +
        Keys{"Scheme/Limiter=none",
             "Initial state/p=1 + (t == 0) * 1e-6 * sin(1e4 * sin(123*x + 456*y + 789*z))"};
    const auto noise_after = [&](const unsigned n_steps) {
      return run(noisy_flow + for_steps(n_steps)).error("p").L2;
    };
    EXPECT_LT(noise_after(cells.dim == 3 ? 400 : 5000), noise_after(1));
  });
}
TEST(LopsidedStencils, DampNoiseBetweenWallsOnIrregularMeshes)
{
  const Keys noisy_gas{
      "Initial state/Definitions=",
      "Initial state/rho=1.4",
      "Initial state/vx=0",
      "Initial state/vy=0",
      "Initial state/p=1 + (t == 0) * 1e-6 * sin(1e4 * sin(123*x + 456*y + 789*z))",
      "Mesh/Periodic=",
      "Boundary default/Type=wall",
      "Scheme/Flux=hllc",
      "Output/Compare with=initial state"};
  const auto expect_decay = [&](const std::string &name, const Keys &keys, const unsigned n_steps) {
    EXPECT_LT(run(name, noisy_gas + keys + for_steps(n_steps)).error("p").L2,
              run(name, noisy_gas + keys + for_steps(1)).error("p").L2)
        << keys[0] << ' ' << keys[1];
  };
  for_all_degrees([&](const unsigned N, const unsigned M) {
    // P0P4 and P0P5 need their WENO weights at walls.
    const Keys scheme =
        degrees(N, M) + Keys{N == 0 && M > 3 ? "Scheme/Limiter=auto" : "Scheme/Limiter=none"};
    if (N < M) {
      expect_decay("euler/isentropic_vortex", scheme + Keys{"Mesh/Constants=n=8"}, 4000);
      expect_decay("euler/sod", scheme + lines.box(20), 4000);
    }
    if (N < M && M <= 3)
      expect_decay("euler/explosion_3d", scheme + Keys{"Mesh/Constants=n=4"}, 600);
  });
}
} // namespace
} // namespace wavefan::tests
